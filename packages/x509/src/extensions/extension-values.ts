import { bytes, DerReader, type Limits, Tag } from '@keyslot/core';
import { readBitList } from '../encoding/bit-list.js';
import { type Extension, type EXTENSION_OIDS, extensionValue, readFlag } from './extensions.js';
import {
  type AccessDescription,
  type DistributionPoint,
  readAccess,
  readDistributionPoints,
} from './locations.js';
import { type NameConstraints, readNameConstraints } from './name-constraints.js';
import { type CertificatePolicy, readPolicies } from './policies.js';

export const ENUMERATED = 0x0a;
const LONGEST_NUMBER = 1024;

// In the order of their bits (RFC 5280 section 4.2.1.3).
export const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
] as const;

// RFC 5280 section 4.2.1.12.
export const PURPOSES = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  codeSigning: '1.3.6.1.5.5.7.3.3',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  OCSPSigning: '1.3.6.1.5.5.7.3.9',
} as const;

/** What a key may do. */
export type KeyUsage = (typeof KEY_USAGES)[number];

export function readCrlNumber(value: DerReader): bigint {
  const digits = value.unsigned();
  return digits.length > LONGEST_NUMBER ? value.fail('it is absurdly long') : bytes.toBigInt(digits);
}

/** The meaning of an item's extensions. Each is decoded when asked for, and is `undefined` if it is absent. */
export class ExtensionValues {
  readonly all: readonly Extension[];
  readonly #limits: Limits;

  constructor(all: readonly Extension[], limits: Limits) {
    this.all = all;
    this.#limits = limits;
  }

  /** RFC 5280 section 4.2.1.9. */
  get basicConstraints(): { ca: boolean; pathLength: number | undefined } | undefined {
    return this.decode('basicConstraints', (value) => {
      const fields = value.enter();
      const constraints = {
        ca: readFlag(fields),
        pathLength: fields.peek() === undefined ? undefined : fields.smallInteger(),
      };
      fields.end();
      return constraints;
    });
  }

  get keyUsage(): KeyUsage[] | undefined {
    return this.decode('keyUsage', (value) => readBitList(value, KEY_USAGES));
  }

  get extendedKeyUsage(): string[] | undefined {
    const nameOf = (oid: string) => Object.entries(PURPOSES).find(([, known]) => known === oid)?.[0] ?? oid;
    return this.decode('extendedKeyUsage', (value) => value.enter().list((list) => nameOf(list.oid())));
  }

  get subjectKeyId(): Uint8Array | undefined {
    return this.decode('subjectKeyId', (value) => value.content(Tag.octetString));
  }

  /** The issuer's name and serial number, which may follow it, are passed over (RFC 5280 section 4.2.1.1). */
  get authorityKeyId(): Uint8Array | undefined {
    return this.decode('authorityKeyId', (value) => {
      const fields = value.enter();
      return fields.peek() === Tag.implicit(0) ? fields.content() : undefined;
    });
  }

  get nameConstraints(): NameConstraints | undefined {
    return this.decode('nameConstraints', readNameConstraints);
  }

  get policies(): CertificatePolicy[] | undefined {
    return this.decode('policies', readPolicies);
  }

  get crlDistributionPoints(): DistributionPoint[] | undefined {
    return this.decode('crlDistributionPoints', readDistributionPoints);
  }

  get authorityInfoAccess(): AccessDescription[] | undefined {
    return this.decode('authorityInfoAccess', readAccess);
  }

  get crlNumber(): bigint | undefined {
    return this.decode('crlNumber', readCrlNumber);
  }

  get reasonCode(): number | undefined {
    return this.decode('reasonCode', (value) => {
      const [code, more] = value.content(ENUMERATED);
      return more === undefined ? code : undefined;
    });
  }

  decode<T>(name: keyof typeof EXTENSION_OIDS, read: (value: DerReader, limits: Limits) => T): T | undefined {
    const encoded = extensionValue(this.all, name);
    if (!encoded) return undefined;
    const reader = new DerReader(encoded, `${name} extension`, this.#limits);
    const value = read(reader, this.#limits);
    reader.end();
    return value;
  }
}
