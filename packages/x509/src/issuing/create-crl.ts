import {
  checkOptions,
  der,
  type Keyslot,
  KeyslotError,
  type Limits,
  Services,
  snapshot,
  Tag,
} from '@keyslot/core';
import { explicit, integer, invalid, listOf, type Node, raw } from '../encoding/asn1.js';
import type { Certificate } from '../items/certificate.js';
import { ExtensionValues } from '../extensions/extension-values.js';
import { readScope } from '../revocation/scope.js';
import { mergedEntries, type NewRevocation } from './crl-entries.js';
import type { Crl } from '../items/crl.js';
import { authorityKeyId, encodeExtensions, extension, rawExtensions } from '../extensions/extension-input.js';
import { type Extension, extensionValue } from '../extensions/extensions.js';
import {
  assertIssuer,
  create,
  keyIdentifier,
  markDoubts,
  type SignerOptions,
  unstatedOptions,
  warnOf,
} from './issuer.js';
import { comparableName } from '../names/name.js';
import { periodDoubts } from './profile.js';
import { encodePeriod } from '../encoding/time.js';

/** Options of `createCrl`. */
export interface CrlOptions extends SignerOptions {
  /** The certificate of `key`. */
  issuer: Certificate;
  /** The issuer's last CRL, whose entries and extensions are kept. Its signature is verified. */
  previous?: Crl;
  /** Each list from one issuer must have a higher number than the last. With `previous`, it is by default the next. */
  number?: number | bigint;
  revoked?: readonly NewRevocation[];
  /** Now, by default. */
  thisUpdate?: Date;
  nextUpdate: Date;
  extensions?: readonly Extension[];
  /** Let a milder reason replace a compromise, for a certificate that is listed again. */
  allowLoss?: boolean;
}

const OPTIONS = [
  'key',
  'signature',
  'issuer',
  'previous',
  'number',
  'revoked',
  'thisUpdate',
  'nextUpdate',
  'extensions',
  'allowLoss',
];
// RFC 5280 section 5.2.3: 20 bytes, with a clear sign bit.
const NUMBER_BOUND = 2n ** 159n;

function encodeNumber({ previous, number = previous && (previous.number ?? 0n) + 1n }: CrlOptions): Node {
  const isWhole =
    /^\d+$/.test(String(number)) && (typeof number !== 'number' || Number.isSafeInteger(number));
  const value = isWhole ? BigInt(number ?? -1) : -1n;
  if (value > (previous?.number ?? -1n) && value < NUMBER_BOUND) return integer(value);
  throw invalid('A CRL needs a number: a whole one of at most 20 bytes, higher than the last.');
}

/** Signing its entries again vouches for them, so they must be the issuer's own. */
async function assertOwn(
  keys: Keyslot,
  previous: Crl,
  { issuer, key, signature }: CrlOptions,
): Promise<void> {
  if ((previous as Partial<Crl>).kind !== 'crl') throw invalid('The previous CRL must come from readCrl.');
  if (comparableName(previous.issuer) !== comparableName(issuer.subject))
    throw invalid(`The previous CRL is from another issuer: ${previous.issuer}.`);
  if (extensionValue(previous.extensions, 'deltaCrl'))
    throw invalid('The previous CRL is a delta. Give the whole one.');
  await previous.verify(key, unstatedOptions(keys, signature)).catch((error: unknown) => {
    if (!(error instanceof KeyslotError) || error.code !== 'BAD_SIGNATURE') throw error;
    throw new KeyslotError(
      error.code,
      'The previous CRL was not signed by this key. It was changed, or is from another CA of the same name.',
    );
  });
}

/** A serial number does not show what kind of certificate it belongs to. */
function scopeDoubts({ extensions }: Crl, limits: Limits): string[] {
  const scope = new ExtensionValues(extensions, limits).decode('issuingDistributionPoint', (value) =>
    readScope(value, '', limits),
  );
  const kind = (scope?.onlyUsers && 'end entities') || (scope?.onlyCas && 'CAs');
  return kind ? [`it covers only the certificates of ${kind}, and revokes no other that it lists`] : [];
}

async function newCrl(keys: Keyslot, given: CrlOptions): Promise<Crl> {
  checkOptions(given, OPTIONS, 'the options of createCrl', 'INVALID_ARGUMENT');
  const options = snapshot({ ...given });
  const { key, issuer, previous, thisUpdate = new Date(), nextUpdate } = options;
  assertIssuer(issuer, key);
  if (previous !== undefined) await assertOwn(keys, previous, options);
  if ((nextUpdate as Date | undefined) === undefined)
    throw invalid('Give nextUpdate, the time until which the CRL is current.');
  const period = encodePeriod(thisUpdate, nextUpdate);
  const entries = mergedEntries(keys, previous, listOf(options.revoked, 'revoked'), options.allowLoss);
  const extensions = encodeExtensions([
    ...(previous?.extensions ?? []),
    authorityKeyId(issuer.values.subjectKeyId ?? keyIdentifier(keys, key)),
    extension('crlNumber', encodeNumber(options)),
    ...rawExtensions(options.extensions),
  ]);
  const lacksUsage = issuer.keyUsage?.includes('cRLSign') === false;
  warnOf(keys, 'the issuer', [
    ...periodDoubts(issuer),
    ...markDoubts(issuer),
    ...(lacksUsage ? ['it lacks the usage cRLSign'] : []),
  ]);
  warnOf(keys, 'the CRL', [
    ...periodDoubts({ notBefore: thisUpdate, notAfter: nextUpdate }),
    ...(previous && options.revoked?.length ? scopeDoubts(previous, keys.resolve(Services.limits)) : []),
  ]);
  return create(keys, 'crl', options, (signatureAlgorithm) => [
    integer(1),
    signatureAlgorithm,
    raw(issuer.encodedSubject),
    ...period,
    entries.length > 0 && raw(der.encode(der.element(Tag.sequence, entries))),
    explicit(0, [extensions]),
  ]);
}

/** Makes a version 2 CRL. */
export async function createCrl(keys: Keyslot, given: CrlOptions): Promise<Crl> {
  return await KeyslotError.traced(() => newCrl(keys, given));
}
