import {
  checkOptions,
  DerReader,
  type Key,
  type Keyslot,
  KeyslotError,
  Services,
  type SignOptions,
  snapshot,
  Tag,
} from '@keyslot/core';
import {
  algorithm,
  encode,
  explicit,
  implicit,
  integer,
  invalid,
  type Node,
  oid,
  raw,
  sequence,
  set,
} from './asn1.js';
import type { Certificate } from './certificate.js';
import type { Crl } from './crl.js';
import {
  encodeExtensions,
  extension,
  EXTENSION_OPTIONS,
  type ExtensionOptions,
  octets,
  standardExtensions,
} from './extension-input.js';
import { type Extension, EXTENSION_OIDS, EXTENSION_REQUEST, extensionValue } from './extensions.js';
import { type ItemKind, ownKey, signedEntry } from './item.js';
import { encodeName, type NameInput } from './name-input.js';
import { firstItem, readRequest } from './read.js';
import type { CertificateRequest } from './request.js';
import { encodeSerial, randomSerial } from './serial.js';
import { encodePeriod, encodeTime } from './time.js';

interface SignerOptions {
  /** The key that signs. */
  key: Key;
  /** The digest and padding, where the key's defaults will not do. */
  signature?: SignOptions;
}

/** Options of `createRequest`. */
export interface RequestOptions extends SignerOptions, ExtensionOptions {
  /** It may be left out if there are alternative names. */
  subject?: NameInput;
}

/** Options of `createCertificate`. With no `issuer`, the certificate is self-signed. */
export interface CertificateOptions extends RequestOptions {
  /** The certificate of `key`. */
  issuer?: Certificate;
  /** Gives the public key, and by default the subject and alternative names. Nothing else that it asks for is granted. */
  request?: CertificateRequest;
  /** The subject's key, in place of a request. */
  publicKey?: Key;
  /** Now, by default. */
  notBefore?: Date;
  notAfter?: Date;
  /** In place of `notAfter`; 365 by default. */
  days?: number;
  /** In hexadecimal; random by default. */
  serialNumber?: string | bigint;
}

/** Options of `createCrl`. */
export interface CrlOptions extends SignerOptions {
  /** The certificate of `key`. */
  issuer: Certificate;
  /** Each list from one issuer must have a higher number than the last. */
  number: number | bigint;
  revoked?: readonly { serialNumber: string | bigint; date: Date }[];
  /** Now, by default. */
  thisUpdate?: Date;
  nextUpdate: Date;
  extensions?: readonly Extension[];
}

const REQUEST_OPTIONS = ['key', 'signature', 'subject', ...EXTENSION_OPTIONS];
const CERTIFICATE_OPTIONS = [
  ...REQUEST_OPTIONS,
  'issuer',
  'request',
  'publicKey',
  'notBefore',
  'notAfter',
  'days',
  'serialNumber',
];
const CRL_OPTIONS = [
  'key',
  'signature',
  'issuer',
  'number',
  'revoked',
  'thisUpdate',
  'nextUpdate',
  'extensions',
];
const DAY_MS = 86_400_000;
const EMPTY_NAME_LENGTH = 2;

async function create<Kind extends ItemKind>(
  keys: Keyslot,
  kind: Kind,
  { key, signature }: SignerOptions,
  fields: (signatureAlgorithm: Node) => (Node | false)[],
) {
  const entry = await signedEntry(
    keys,
    key,
    (identifier) => encode(sequence(fields(algorithm(identifier)))),
    signature,
  );
  return firstItem(keys, [entry], kind);
}

/** RFC 5480 wants a named curve, and only the uncompressed point is sure to be understood. */
function spkiOf(key: Key): Uint8Array {
  return key.export({ type: 'spki', format: 'der', canonical: true });
}

/** RFC 5280 section 4.2.1.2, method 1. */
function keyIdentifier(keys: Keyslot, key: Key): Uint8Array {
  const fields = DerReader.sequence(spkiOf(key), 'public key');
  fields.skip();
  return keys.resolve(Services.digests).byName('sha1').hash(fields.bitString());
}

function authorityKeyId(keys: Keyslot, key: Key, issuer: Certificate | undefined): Extension {
  const stated = issuer && extensionValue(issuer.extensions, 'subjectKeyId');
  const id = stated
    ? new DerReader(stated, 'key identifier').content(Tag.octetString)
    : keyIdentifier(keys, key);
  return extension('authorityKeyId', sequence([implicit(0, id)]));
}

function assertIssuer(issuer: Certificate, key: Key): void {
  if ((issuer as Partial<Certificate> | undefined)?.kind !== 'certificate')
    throw invalid('The issuer must be a certificate, from readCertificate.');
  const stated = issuer.publicKey;
  if ((stated.missingParameters ? stated.withParameters(key) : stated).equals(key)) return;
  throw new KeyslotError(
    'INVALID_KEY',
    "The signing key is not the one in the issuer's certificate. Use the issuer's own key.",
  );
}

function subjectExtensions(
  options: ExtensionOptions,
  subject: Uint8Array,
  requestedNames?: Uint8Array,
): Extension[] {
  const hasSubject = subject.length > EMPTY_NAME_LENGTH;
  const inherited = requestedNames
    ? [{ oid: EXTENSION_OIDS.altNames, critical: !hasSubject, value: requestedNames }]
    : [];
  const all = [...inherited, ...standardExtensions(options, hasSubject), ...(options.extensions ?? [])];
  if (hasSubject || all.some((each) => each.oid === EXTENSION_OIDS.altNames)) return all;
  throw invalid('Give a subject, such as "CN=example.com", or an alternative name.');
}

function validity({ notBefore = new Date(), notAfter, days }: CertificateOptions): Node {
  if (notAfter !== undefined && days !== undefined)
    throw invalid('Give either the end date or the number of days.');
  const end = notAfter ?? new Date(Number(notBefore) + (days ?? 365) * DAY_MS);
  return sequence(encodePeriod(notBefore, end));
}

/** Makes a PKCS#10 request for `key`, signed by it. */
export async function createRequest(keys: Keyslot, options: RequestOptions): Promise<CertificateRequest> {
  checkOptions(options, REQUEST_OPTIONS, 'the options of createRequest', 'INVALID_ARGUMENT');
  const subject = encode(encodeName(options.subject ?? ''));
  const extensions = subjectExtensions(options, subject);
  const attribute =
    extensions.length > 0 && sequence([oid(EXTENSION_REQUEST), set([encodeExtensions(extensions)])]);
  const key = ownKey(keys, options.key, 'The key');
  const fields = [integer(0), raw(subject), raw(spkiOf(key)), explicit(0, [attribute])];
  return create(keys, 'request', { ...options, key }, () => fields);
}

/** Makes a version 3 certificate: self-signed, or issued for a request or a public key. */
export async function createCertificate(keys: Keyslot, given: CertificateOptions): Promise<Certificate> {
  checkOptions(given, CERTIFICATE_OPTIONS, 'the options of createCertificate', 'INVALID_ARGUMENT');
  const options = snapshot({ ...given });
  const { issuer, request, serialNumber = randomSerial(keys.resolve(Services.random)) } = options;
  const key = ownKey(keys, options.key, 'The signing key');
  if (request && options.publicKey) throw invalid('Give either a request or a public key.');
  if (issuer && !request && !options.publicKey)
    throw invalid('An issued certificate needs a request or a public key to certify.');
  if (request && (request as Partial<CertificateRequest>).kind !== 'request')
    throw invalid('The request must come from readRequest.');
  const publicKey = ownKey(keys, request?.publicKey ?? options.publicKey ?? key, 'The public key');
  if (request) await readRequest(keys, request.export({ format: 'der' })).verify(publicKey);
  if (issuer) assertIssuer(issuer, key);
  else if (!key.equals(publicKey))
    throw invalid(
      "A self-signed certificate holds the key that signs it. To certify another key, give the issuer's certificate.",
    );

  const subject =
    request && options.subject === undefined
      ? request.encodedSubject
      : encode(encodeName(options.subject ?? ''));
  if (!issuer && subject.length === EMPTY_NAME_LENGTH)
    throw invalid('A self-signed certificate needs a subject, such as "CN=example.com".');
  const requestedNames =
    request && !options.altNames ? extensionValue(request.extensions, 'altNames') : undefined;
  const extensions = encodeExtensions([
    extension('subjectKeyId', octets(keyIdentifier(keys, publicKey))),
    authorityKeyId(keys, key, issuer),
    ...subjectExtensions({ ...options, ca: options.ca ?? false }, subject, requestedNames),
  ]);
  const [serial, dates] = [encodeSerial(serialNumber), validity(options)];
  return create(keys, 'certificate', { ...options, key }, (signatureAlgorithm) => [
    explicit(0, [integer(2)]),
    serial,
    signatureAlgorithm,
    raw(issuer?.encodedSubject ?? subject),
    dates,
    raw(subject),
    raw(spkiOf(publicKey)),
    explicit(3, [extensions]),
  ]);
}

/** Makes a version 2 CRL. */
export async function createCrl(keys: Keyslot, options: CrlOptions): Promise<Crl> {
  checkOptions(options, CRL_OPTIONS, 'the options of createCrl', 'INVALID_ARGUMENT');
  const { key, issuer, number, revoked = [], thisUpdate = new Date(), nextUpdate } = options;
  assertIssuer(issuer, key);
  if (!/^\d+$/.test(String(number)))
    throw invalid('A CRL needs a number: a whole one, higher than the last.');
  const period = encodePeriod(thisUpdate, nextUpdate);
  const entries = revoked.map(({ serialNumber, date }) =>
    sequence([encodeSerial(serialNumber), encodeTime(date, 'A revocation date')]),
  );
  const extensions = [
    authorityKeyId(keys, key, issuer),
    extension('crlNumber', integer(number)),
    ...(options.extensions ?? []),
  ];
  return create(keys, 'crl', options, (signatureAlgorithm) => [
    integer(1),
    signatureAlgorithm,
    raw(issuer.encodedSubject),
    ...period,
    entries.length > 0 && sequence(entries),
    explicit(0, [encodeExtensions(extensions)]),
  ]);
}
