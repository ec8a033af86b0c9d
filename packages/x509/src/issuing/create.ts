import {
  bytes,
  checkOptions,
  type Key,
  type Keyslot,
  KeyslotError,
  type Limits,
  Services,
  type SignOptions,
  Slots,
  snapshot,
} from '@keyslot/core';
import { encode, explicit, integer, invalid, oid, raw, sequence, set } from '../encoding/asn1.js';
import type { Certificate } from '../items/certificate.js';
import {
  authorityKeyId,
  distinct,
  encodeExtensions,
  extension,
  EXTENSION_OPTIONS,
  type ExtensionOptions,
  octets,
  rawExtensions,
  standardExtensions,
} from '../extensions/extension-input.js';
import { ExtensionValues } from '../extensions/extension-values.js';
import {
  type Extension,
  EXTENSION_OIDS,
  EXTENSION_REQUEST,
  extensionValue,
} from '../extensions/extensions.js';
import {
  assertIssuer,
  constraintDoubts,
  create,
  issuerDoubts,
  keyIdentifier,
  lose,
  type SignerOptions,
  spkiOf,
  warnOf,
} from './issuer.js';
import { ownKey } from '../items/item.js';
import { encodeName, type NameInput } from '../names/name-input.js';
import { comparableName } from '../names/name.js';
import { doubts, isEmptyName, namesFlaw, periodDoubts, type Profile, violations } from './profile.js';
import {
  asCriticalAsBefore,
  assertRenewable,
  isIssuedBy,
  keptExtensions,
  liftedExclusions,
  mayBeOldRoot,
  renewedOptions,
} from './renewal.js';
import { ungranted } from './ungranted.js';
import { readRequest } from '../items/read.js';
import type { CertificateRequest } from '../items/request.js';
import { encodeSerial, randomSerial } from '../encoding/serial.js';
import { encodePeriod } from '../encoding/time.js';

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
  /** What verifying the request needs, such as its signer's ID. */
  requestSignature?: SignOptions;
  /** The subject's key, in place of a request. */
  publicKey?: Key;
  /** A certificate of this issuer's, whose key, subject and extensions are kept unless another option says otherwise. */
  renew?: Certificate;
  /** Renew it even though another issuer signed it. Look at what it says first. */
  anyIssuer?: boolean;
  /** Now, by default. */
  notBefore?: Date;
  notAfter?: Date;
  /** In place of `notAfter`; 365 by default. */
  days?: number;
  /** In hexadecimal; random by default. */
  serialNumber?: string | bigint;
  /** Certify a key although a mark restricts it. */
  allowLoss?: boolean;
}

const REQUEST_OPTIONS = ['key', 'signature', 'subject', ...EXTENSION_OPTIONS];
const CERTIFICATE_OPTIONS = [
  ...REQUEST_OPTIONS,
  'issuer',
  'request',
  'requestSignature',
  'publicKey',
  'renew',
  'anyIssuer',
  'notBefore',
  'notAfter',
  'days',
  'serialNumber',
  'allowLoss',
];
const DAY_MS = 86_400_000;

/** The subject and its extensions, once they are known to be allowed. */
function profileOf(
  options: RequestOptions,
  limits: Limits,
  source?: Profile & { readonly what: string },
): Profile {
  const inheritsSubject = source !== undefined && options.subject === undefined;
  const encodedSubject = inheritsSubject ? source.encodedSubject : encode(encodeName(options.subject ?? ''));
  const hasSubject = !isEmptyName(encodedSubject);
  const requested = extensionValue(source?.extensions ?? [], 'altNames');
  const inherited = (source?.extensions ?? []).map((each) =>
    each.oid === EXTENSION_OIDS.altNames ? { ...each, critical: !hasSubject } : each,
  );
  const extensions = distinct([
    ...inherited,
    ...standardExtensions(options, hasSubject),
    ...rawExtensions(options.extensions),
  ]);
  if (!hasSubject && !extensionValue(extensions, 'altNames'))
    throw invalid('Give a subject, such as "CN=example.com", or an alternative name.');
  const profile = { encodedSubject, extensions };
  const badName = namesFlaw(profile, limits);
  if (badName !== undefined && (inheritsSubject || requested))
    throw new KeyslotError(
      'MALFORMED',
      `${source?.what ?? ''}: ${badName}. Have it made again, or give the names yourself.`,
    );
  const flaw = badName ?? violations(profile, limits)[0];
  if (flaw !== undefined) throw invalid(`RFC 5280 forbids such a certificate: ${flaw}.`);
  return profile;
}

function periodOf({ notBefore = new Date(), notAfter, days }: CertificateOptions): [Date, Date] {
  if (notAfter !== undefined && days !== undefined)
    throw invalid('Give either the end date or the number of days.');
  return [notBefore, notAfter ?? new Date(Number(notBefore) + (days ?? 365) * DAY_MS)];
}

async function newRequest(keys: Keyslot, options: RequestOptions): Promise<CertificateRequest> {
  checkOptions(options, REQUEST_OPTIONS, 'the options of createRequest', 'INVALID_ARGUMENT');
  const { encodedSubject, extensions } = profileOf(options, keys.resolve(Services.limits));
  const attribute =
    extensions.length > 0 && sequence([oid(EXTENSION_REQUEST), set([encodeExtensions(extensions)])]);
  const key = ownKey(keys, options.key, 'The key');
  const fields = [integer(0), raw(encodedSubject), raw(spkiOf(key)), explicit(0, [attribute])];
  return create(keys, 'request', { ...options, key }, () => fields);
}

/** Makes a PKCS#10 request for `key`, signed by it. */
export async function createRequest(keys: Keyslot, options: RequestOptions): Promise<CertificateRequest> {
  return await KeyslotError.traced(() => newRequest(keys, options));
}

/** A CA must not vouch for a key that anyone can break. */
async function checkSubjectKey(keys: Keyslot, key: Key): Promise<void> {
  if (key.method.get(Slots.pkeyPublicCheck) && !key.missingParameters) await key.checkAsync('public');
  else
    keys.warn({
      code: 'issuance',
      message: `The ${key.algorithm} key cannot be checked, and is certified as it is.`,
    });
}

/** The key to certify, once its request, if it has one, is known to be its own. */
async function subjectKey(
  keys: Keyslot,
  { key, issuer, request, requestSignature, publicKey: given, renew }: CertificateOptions,
): Promise<Key> {
  if (request && given) throw invalid('Give either a request or a public key.');
  if (issuer && !request && !given && !renew)
    throw invalid('An issued certificate needs a request or a public key to certify.');
  if (request && (request as Partial<CertificateRequest>).kind !== 'request')
    throw invalid('The request must come from readRequest.');
  const publicKey = ownKey(keys, request?.publicKey ?? given ?? renew?.publicKey ?? key, 'The public key');
  if (request) await readRequest(keys, request.export({ format: 'der' })).verify(publicKey, requestSignature);
  if (issuer ?? request) await checkSubjectKey(keys, publicKey);
  if (issuer || key.equals(publicKey)) return publicKey;
  throw invalid(
    "A self-signed certificate holds the key that signs it. To certify another key, give the issuer's certificate.",
  );
}

/** Why a verifier may not accept `made` as issued by `issuer`. */
function chainDoubts(made: Certificate, issuer: Certificate, expected: Extension): string[] {
  const isSelfIssued = comparableName(made.subject) === comparableName(issuer.subject);
  const { subjectKeyId = new Uint8Array(), authorityKeyId: named = new Uint8Array() } = made.values;
  const stated = extensionValue(made.extensions, 'authorityKeyId') ?? new Uint8Array();
  return [
    !bytes.equal(stated, expected.value) && "its authority key identifier is not the issuer's",
    Number(made.notAfter) - Number(issuer.notAfter) > DAY_MS &&
      `it outlives its issuer, which ends on ${issuer.notAfter.toISOString().slice(0, 10)}`,
    made !== issuer && !issuer.ca && 'its issuer is not marked as a CA',
    made.ca &&
      !isSelfIssued &&
      issuer.values.basicConstraints?.pathLength === 0 &&
      'its issuer has no path length left for another CA',
    made !== issuer &&
      isSelfIssued &&
      bytes.equal(subjectKeyId, named) &&
      "it has its issuer's name and key, and so looks self-signed",
  ].filter((flaw) => flaw !== false);
}

/** A renewal gives nearly everything, and a request only its subject and alternative names. */
async function certifiedProfile(
  keys: Keyslot,
  options: CertificateOptions,
  publicKey: Key,
): Promise<Profile> {
  const { request, renew, ca = false } = options;
  const limits = keys.resolve(Services.limits);
  if (!renew) {
    const extensions = options.altNames
      ? []
      : (request?.extensions.filter(({ oid }) => oid === EXTENSION_OIDS.altNames) ?? []);
    const source = request && {
      encodedSubject: request.encodedSubject,
      extensions,
      what: 'The request cannot be signed',
    };
    return profileOf({ ...options, ca }, limits, source);
  }
  const isOwn = await isIssuedBy(keys, renew, options);
  if (!isOwn && renew.ca && options.ca === undefined)
    throw invalid(
      "The other issuer's certificate says that it is a CA. Say whether the new one is, with ca (--ca or --no-ca).",
    );
  const { kept, lost } = keptExtensions(renew, options, isOwn, publicKey);
  // A mark that the new key carries too has been reported.
  for (const { restricts, text } of renew.marks)
    if (restricts && !publicKey.marks.some((mark) => mark.text === text))
      lose(keys, `The certificate is ${text}, and renewing it loses this.`, options.allowLoss);
  if (lost.length > 0)
    keys.warn({ code: 'issuance', message: `The old certificate's ${lost.join(', ')} cannot be kept.` });
  if (options.ca === undefined && mayBeOldRoot(renew, limits))
    keys.warn({
      code: 'issuance',
      message:
        'The old certificate does not say whether it is a CA, and the new one says that it is not. For a root, set ca (--ca).',
    });
  const renewed = renewedOptions(renew, options, isOwn);
  if (renew.ca && !(renew.keyUsage ?? options.keyUsage) && renewed.keyUsage?.length)
    keys.warn({
      code: 'issuance',
      message: `A path length needs key usages, which the old certificate lacks. The new one has ${renewed.keyUsage.join(', ')}.`,
    });
  const source = {
    encodedSubject: renew.encodedSubject,
    extensions: kept,
    what: 'The certificate cannot be renewed',
  };
  const profile = profileOf({ ...options, ...renewed }, limits, source);
  return { ...profile, extensions: asCriticalAsBefore(profile.extensions, renew, options) };
}

async function newCertificate(keys: Keyslot, given: CertificateOptions): Promise<Certificate> {
  checkOptions(given, CERTIFICATE_OPTIONS, 'the options of createCertificate', 'INVALID_ARGUMENT');
  const options = { ...snapshot({ ...given }), key: ownKey(keys, given.key, 'The signing key') };
  const { key, issuer, request, serialNumber = randomSerial(keys.resolve(Services.random)) } = options;
  const limits = keys.resolve(Services.limits);
  assertRenewable(options);
  const publicKey = await subjectKey(keys, options);
  if (issuer) assertIssuer(issuer, key);
  for (const { restricts, text } of publicKey.marks)
    if (restricts)
      lose(keys, `The key is ${text}, and a new certificate for it loses this.`, options.allowLoss);

  const { encodedSubject, extensions } = await certifiedProfile(keys, options, publicKey);
  if (!issuer && isEmptyName(encodedSubject))
    throw invalid('A self-signed certificate needs a subject, such as "CN=example.com".');
  const ownId = new ExtensionValues(extensions, limits).subjectKeyId ?? keyIdentifier(keys, publicKey);
  const authority = authorityKeyId(issuer ? (issuer.values.subjectKeyId ?? keyIdentifier(keys, key)) : ownId);
  const encoded = encodeExtensions([extension('subjectKeyId', octets(ownId)), authority, ...extensions]);
  const [serial, period] = [encodeSerial(serialNumber), sequence(encodePeriod(...periodOf(options)))];
  const made = await create(keys, 'certificate', options, (signatureAlgorithm) => [
    explicit(0, [integer(2)]),
    serial,
    signatureAlgorithm,
    raw(issuer?.encodedSubject ?? encodedSubject),
    period,
    raw(encodedSubject),
    raw(spkiOf(publicKey)),
    explicit(3, [encoded]),
  ]);
  const refused = request ? ungranted(request, made) : [];
  if (refused.length > 0)
    keys.warn({
      code: 'issuance',
      message: `The request asked for more than it was granted: ${refused.join('; ')}.`,
    });
  const lifted = options.renew && options.nameConstraints ? liftedExclusions(options.renew, made) : [];
  if (lifted.length > 0)
    keys.warn({
      code: 'issuance',
      message: `The new exclusions replace the old ones for ${lifted.join(', ')}. To keep those, give them too.`,
    });
  if (issuer) warnOf(keys, 'the issuer', issuerDoubts(keys, issuer));
  warnOf(keys, 'the certificate', [
    ...periodDoubts(made),
    ...doubts(made, limits),
    ...chainDoubts(made, issuer ?? made, authority),
    ...(issuer ? constraintDoubts(made, issuer, limits) : []),
  ]);
  return made;
}

/** Makes a version 3 certificate: self-signed, or issued for a request or a public key. */
export async function createCertificate(keys: Keyslot, given: CertificateOptions): Promise<Certificate> {
  return await KeyslotError.traced(() => newCertificate(keys, given));
}
