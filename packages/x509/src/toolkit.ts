import { bytes, der, DerReader, type Limits, Tag } from '@keyslot/core';
import { encode } from './encoding/asn1.js';
import { readSerial } from './encoding/serial.js';
import { encodeTime, readTime } from './encoding/time.js';
import type { Certificate } from './items/certificate.js';
import { comparable } from './names/comparison.js';
import { nameText } from './names/name.js';
import type { ValidateOptions } from './validation/options.js';
import type { TrustStore } from './validation/trust-store.js';

declare module '@keyslot/core' {
  interface VerifyFileOptions {
    /** The roots that the signer's certificate must lead to. */
    trust?: TrustStore;
    /** With `trust`: the options of `validate`. */
    validation?: ValidateOptions;
  }
  interface FileSigner {
    /** With `trust`: the path from the signer's certificate to the anchor. */
    readonly chain?: readonly Certificate[];
  }
}

/** X.509's names, serial numbers and times as DER elements, for packs whose own structures hold them, as CMS does. */
export const x509Fields = Object.freeze({
  /** The two by which other structures name a certificate. */
  issuerAndSerial: (certificate: Certificate): [issuer: Uint8Array, serial: Uint8Array] => [
    certificate.encodedIssuer.slice(),
    der.encode(der.element(Tag.integer, [certificate.encodedSerial])),
  ],
  /** By RFC 5280 section 7.1. */
  sameName: (a: Uint8Array, b: Uint8Array, limits: Limits): boolean =>
    bytes.equal(a, b) || comparable(a, limits) === comparable(b, limits),
  nameText,
  readSerial: (element: Uint8Array): string => readSerial(new DerReader(element, 'serial number')),
  readTime: (element: Uint8Array): Date => readTime(new DerReader(element, 'time')),
  encodeTime: (date: Date, what: string): Uint8Array => encode(encodeTime(date, what)),
});
