import { checkChoice, checkOptions, der, type Keyslot } from '@keyslot/core';
import { explicit, integer, invalid, type Node, raw, sequence } from './asn1.js';
import type { Certificate } from './certificate.js';
import { type Crl, REASONS, type RevocationReason } from './crl.js';
import { encodeExtensions, extension, rawExtensions } from './extension-input.js';
import type { Extension } from './extensions.js';
import { assertIssuer, authorityKeyId, create, keyIdentifier, type SignerOptions, warnOf } from './issuer.js';
import { periodDoubts } from './profile.js';
import { encodeAnySerial } from './serial.js';
import { encodePeriod, encodeTime } from './time.js';

/** Options of `createCrl`. */
export interface CrlOptions extends SignerOptions {
  /** The certificate of `key`. */
  issuer: Certificate;
  /** Each list from one issuer must have a higher number than the last. */
  number: number | bigint;
  revoked?: readonly { serialNumber: string | bigint; date: Date; reason?: RevocationReason }[];
  /** Now, by default. */
  thisUpdate?: Date;
  nextUpdate: Date;
  extensions?: readonly Extension[];
}

const OPTIONS = ['key', 'signature', 'issuer', 'number', 'revoked', 'thisUpdate', 'nextUpdate', 'extensions'];
// RFC 5280 section 5.2.3: 20 bytes, with a clear sign bit.
const NUMBER_BOUND = 2n ** 159n;
const ENUMERATED = 0x0a;

function encodeNumber(number: number | bigint): Node {
  const isWhole =
    /^\d+$/.test(String(number)) && (typeof number !== 'number' || Number.isSafeInteger(number));
  if (isWhole && BigInt(number) < NUMBER_BOUND) return integer(BigInt(number));
  throw invalid('A CRL needs a number: a whole one of at most 20 bytes, higher than the last.');
}

function encodeEntry(entry: NonNullable<CrlOptions['revoked']>[number]): Node {
  checkOptions(entry, ['serialNumber', 'date', 'reason'], 'a revoked certificate', 'INVALID_ARGUMENT');
  const reason = checkChoice(entry.reason, Object.keys(REASONS) as RevocationReason[], 'reason');
  // RFC 5280 section 5.3.1 leaves "unspecified" out.
  const code = reason && REASONS[reason];
  const extensions = code
    ? [extension('reasonCode', raw(der.encode(der.element(ENUMERATED, [Uint8Array.of(code)]))))]
    : [];
  return sequence([
    encodeAnySerial(entry.serialNumber),
    encodeTime(entry.date, 'A revocation date'),
    extensions.length > 0 && encodeExtensions(extensions),
  ]);
}

/** Makes a version 2 CRL. */
export async function createCrl(keys: Keyslot, options: CrlOptions): Promise<Crl> {
  checkOptions(options, OPTIONS, 'the options of createCrl', 'INVALID_ARGUMENT');
  const { key, issuer, number, revoked = [], thisUpdate = new Date(), nextUpdate } = options;
  assertIssuer(issuer, key);
  if (![revoked].every(Array.isArray))
    throw invalid('revoked must be a list of { serialNumber, date, reason }.');
  const period = encodePeriod(thisUpdate, nextUpdate);
  const entries = revoked.map(encodeEntry);
  const extensions = encodeExtensions([
    authorityKeyId(issuer.values.subjectKeyId ?? keyIdentifier(keys, key)),
    extension('crlNumber', encodeNumber(number)),
    ...rawExtensions(options.extensions),
  ]);
  const lacksUsage = issuer.values.keyUsage?.includes('cRLSign') === false;
  warnOf(keys, 'the issuer', [
    ...periodDoubts(issuer),
    ...(lacksUsage ? ['it lacks the usage cRLSign'] : []),
  ]);
  warnOf(keys, 'the CRL', periodDoubts({ notBefore: thisUpdate, notAfter: nextUpdate }));
  return create(keys, 'crl', options, (signatureAlgorithm) => [
    integer(1),
    signatureAlgorithm,
    raw(issuer.encodedSubject),
    ...period,
    entries.length > 0 && sequence(entries),
    explicit(0, [extensions]),
  ]);
}
