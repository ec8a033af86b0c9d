import { bytes, checkChoice, checkOptions, DerReader } from '@keyslot/core';
import { Boolean as AsnBoolean, OctetString } from 'asn1js';
import { encodeAltNames } from '../names/alt-name-input.js';
import type { AltName } from '../names/alt-names.js';
import { encode, implicit, integer, invalid, listOf, type Node, oid, sequence } from '../encoding/asn1.js';
import { encodeBitList } from '../encoding/bit-list.js';
import { KEY_USAGES, type KeyUsage, PURPOSES } from './extension-values.js';
import { type Extension, EXTENSION_OIDS } from './extensions.js';
import {
  type AccessDescription,
  type DistributionPoint,
  encodeAccess,
  encodeDistributionPoints,
} from './locations.js';
import { encodeNameConstraints, type NameConstraints } from './name-constraints.js';
import { type CertificatePolicy, encodePolicies } from './policies.js';

/** The extensions of a new certificate or request. */
export interface ExtensionOptions {
  /** Host names, IP addresses, e-mail addresses and URIs, bare or with OpenSSL's prefixes such as `DNS:`. */
  altNames?: readonly (string | AltName)[];
  /** Whether the subject may issue certificates. */
  ca?: boolean;
  /** How many CAs may stand below this one. */
  pathLength?: number;
  /** For a CA, `keyCertSign` and `cRLSign` by default. */
  keyUsage?: readonly KeyUsage[];
  /** Names or OIDs. */
  extendedKeyUsage?: readonly (keyof typeof PURPOSES | (string & {}))[];
  /** In hexadecimal. A certificate's is by default the SHA-1 of its key. */
  subjectKeyId?: string;
  /** In hexadecimal. A certificate's is by default its issuer's `subjectKeyId`. */
  authorityKeyId?: string;
  /** For a CA: domains, networks such as `10.0.0.0/8`, or names with a prefix as for `altNames`. */
  nameConstraints?: NameConstraints<string | AltName>;
  /** An OID will do for each. */
  policies?: readonly (string | CertificatePolicy)[];
  /** A URL will do for each. */
  crlDistributionPoints?: readonly (string | DistributionPoint<string | AltName>)[];
  authorityInfoAccess?: readonly AccessDescription<string | AltName>[];
  /** Further extensions. One replaces any with its OID that would be made from the other options. */
  extensions?: readonly Extension[];
}

export const EXTENSION_OPTIONS = [
  'altNames',
  'ca',
  'pathLength',
  'keyUsage',
  'extendedKeyUsage',
  'subjectKeyId',
  'authorityKeyId',
  'nameConstraints',
  'policies',
  'crlDistributionPoints',
  'authorityInfoAccess',
  'extensions',
];

export function extension(name: keyof typeof EXTENSION_OIDS, value: Node, critical = false): Extension {
  return { oid: EXTENSION_OIDS[name], critical, value: encode(value) };
}

export function octets(content: Uint8Array): Node {
  return new OctetString({ valueHex: new Uint8Array(content) });
}

export function authorityKeyId(id: Uint8Array): Extension {
  return extension('authorityKeyId', sequence([implicit(0, id)]));
}

function keyIdBytes(text: string): Uint8Array {
  const digits = typeof text === 'string' ? text.replaceAll(':', '') : '';
  if (/^([\da-f]{2}){1,64}$/i.test(digits)) return bytes.fromHex(digits);
  throw invalid('A key identifier must be 1 to 64 bytes in hexadecimal.');
}

export function purposeOid(given: string): string {
  const name = /^\d/.test(given)
    ? undefined
    : checkChoice(given, Object.keys(PURPOSES) as (keyof typeof PURPOSES)[], 'extended key usage');
  return name ? PURPOSES[name] : given;
}

/** RFC 3161 section 2.3 wants it critical for time stamps. */
function purposes(given: readonly string[]): Extension {
  const oids = given.map(purposeOid);
  return extension('extendedKeyUsage', sequence(oids.map(oid)), oids.includes(PURPOSES.timeStamping));
}

function basicConstraints({ ca, pathLength }: ExtensionOptions): Node {
  if (pathLength !== undefined && !(ca && Number.isSafeInteger(pathLength) && pathLength >= 0)) {
    throw invalid('A path length must be a whole number, and is only for a CA.');
  }
  return sequence([ca && new AsnBoolean({ value: true }), pathLength !== undefined && integer(pathLength)]);
}

/** The extensions that the options describe, apart from the raw ones. */
export function standardExtensions(options: ExtensionOptions, hasSubject: boolean): Extension[] {
  const { ca, pathLength, subjectKeyId, authorityKeyId: issuerId, nameConstraints } = options;
  if (typeof (ca ?? false) !== 'boolean') throw invalid('ca must be true or false.');
  const altNames = listOf(options.altNames, 'altNames');
  const keyUsage = listOf<KeyUsage>(options.keyUsage ?? (ca ? ['keyCertSign', 'cRLSign'] : []), 'keyUsage');
  const extendedKeyUsage = listOf(options.extendedKeyUsage, 'extendedKeyUsage');
  const policies = listOf(options.policies, 'policies');
  const points = listOf(options.crlDistributionPoints, 'crlDistributionPoints');
  const access = listOf(options.authorityInfoAccess, 'authorityInfoAccess');
  return [
    (ca ?? pathLength) !== undefined && extension('basicConstraints', basicConstraints(options), true),
    keyUsage.length > 0 && extension('keyUsage', encodeBitList(keyUsage, KEY_USAGES, 'key usage'), true),
    extendedKeyUsage.length > 0 && purposes(extendedKeyUsage),
    // RFC 5280 section 4.2.1.6: critical when it is the only name.
    altNames.length > 0 && extension('altNames', encodeAltNames(altNames), !hasSubject),
    subjectKeyId !== undefined && extension('subjectKeyId', octets(keyIdBytes(subjectKeyId))),
    issuerId !== undefined && authorityKeyId(keyIdBytes(issuerId)),
    nameConstraints !== undefined &&
      extension('nameConstraints', encodeNameConstraints(nameConstraints), true),
    policies.length > 0 && extension('policies', encodePolicies(policies)),
    points.length > 0 && extension('crlDistributionPoints', encodeDistributionPoints(points)),
    access.length > 0 && extension('authorityInfoAccess', encodeAccess(access)),
  ].filter((made) => made !== false);
}

/** The caller's own extensions, each of which must be one DER element. */
export function rawExtensions(given: readonly Extension[] = []): readonly Extension[] {
  if (![given].every(Array.isArray)) throw invalid('extensions must be a list of { oid, critical, value }.');
  for (const each of given) {
    checkOptions(each, ['oid', 'critical', 'value'], 'an extension', 'INVALID_ARGUMENT');
    if (!ArrayBuffer.isView(each.value)) throw invalid("An extension's value must be its DER, as bytes.");
    const reader = new DerReader(each.value, `value of the extension ${each.oid}`);
    reader.skip();
    reader.end();
  }
  return given;
}

/** Of those with one OID, the last wins. */
export function distinct(extensions: readonly Extension[]): Extension[] {
  return [...new Map(extensions.map((each) => [each.oid, each])).values()];
}

export function encodeExtensions(extensions: readonly Extension[]): Node {
  return sequence(
    distinct(extensions).map(({ oid: identifier, critical, value }) =>
      sequence([oid(identifier), critical && new AsnBoolean({ value: true }), octets(value)]),
    ),
  );
}
