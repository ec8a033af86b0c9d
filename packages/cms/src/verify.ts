import {
  anyOf,
  badSignature,
  bytes,
  der,
  type Digest,
  enforceLimit,
  type FileSigner,
  type FileVerifyRequest,
  type Keyslot,
  KeyslotError,
  Services,
  share,
  type Stream,
  Tag,
  type VerifiedFile,
} from '@keyslot/core';
import { hashesByItself, verifyBody } from './algorithm.js';
import { signingTimeOf, statedDigest } from './attributes.js';
import { factsOf } from './describe.js';
import { allowedDigest } from './digests.js';
import { ATTRIBUTES, DATA, UNCHECKED } from './oids.js';
import { readSignedData, type SignedData, type SignerInfo } from './signed-data.js';
import { candidatesFor, carriedBy, certificatesAmong } from './signers.js';

// RFC 5652 section 5.6.

// As for `validate`.
const LEAST_SOUND_BITS = 112;
const MOST_BYTES_SEARCHED = 2 ** 20;

const usage = (message: string) => new KeyslotError('INVALID_ARGUMENT', message);

/** A signature over attributes also holds for a message that has none, and whose content is those attributes. */
async function refuseAttributesAsContent(data: Stream): Promise<void> {
  let head = '';
  for await (const chunk of data) {
    if (head === '' && chunk[0] !== Tag.set) return;
    if ((head += bytes.toHex(chunk)).length > 2 * MOST_BYTES_SEARCHED) break;
  }
  const starts = [ATTRIBUTES.contentType, ATTRIBUTES.messageDigest].map(
    (oid) => `${bytes.toHex(der.encode(der.oid(oid)))}31`,
  );
  if (starts.every((start) => head.includes(start)))
    throw badSignature('its content is the signed attributes of another message');
}

/** A path that is strong enough does not make up for a weak signature below it. */
function checkStrength(
  { chain, certificate }: FileSigner,
  info: SignerInfo,
  digest: Digest,
  { options }: FileVerifyRequest,
  keys: Keyslot,
): void {
  const own = keys.signatureInfo(info.signatureAlgorithm);
  const weakest =
    own.digest !== undefined && own.securityBits < digest.securityBits
      ? { ...own, name: own.digest }
      : digest;
  const least = options.validation?.minSecurityBits ?? LEAST_SOUND_BITS;
  if (weakest.securityBits >= least) return;
  const message = `The signature uses ${weakest.name}, which gives only ${weakest.securityBits} bits of security.`;
  if (!chain) keys.warn({ code: 'unverified', message });
  else
    throw new KeyslotError('UNTRUSTED', `${message} Have it made again, or lower minSecurityBits.`, {
      reason: 'weak-signature',
      certificate,
      chain,
    });
}

function notCheckedIn({ signers, hasRevocations }: SignedData): string[] {
  const names = signers.flatMap(({ signed, unsigned }) => [
    ...(signed?.attributes ?? []).flatMap(({ oid }) => UNCHECKED[oid] ?? []),
    ...unsigned.map(({ oid }) => UNCHECKED[oid] ?? `the unsigned attribute ${oid}`),
  ]);
  return [...new Set(names), ...(hasRevocations ? ['the revocation data inside it'] : [])];
}

/** Each signer's readers of the data, of which one must succeed. */
async function readersFor(
  info: SignerInfo,
  candidates: readonly (() => Promise<FileSigner>)[],
  { contentType }: SignedData,
  request: FileVerifyRequest,
  keys: Keyslot,
): Promise<((data: Stream) => Promise<FileSigner>)[]> {
  const attempt = async (candidate: () => Promise<FileSigner>, body: Uint8Array | Stream) => {
    const signer = await candidate();
    // RFC 9882 section 3.3: with no attributes, a key that hashes by itself has no use for the digest that is named.
    const isUnused = !info.signed && hashesByItself(signer.key, keys);
    const digest = isUnused
      ? keys.resolve(Services.digests).byName('sha512')
      : allowedDigest(info.digestAlgorithm, keys);
    await verifyBody(signer.key, body, info, digest, request.options.signature, keys);
    checkStrength(signer, info, digest, request, keys);
    const details = {
      contentType,
      signingTime: signingTimeOf(info),
      attributes: info.signed?.attributes ?? [],
    };
    return { ...signer, ...details, facts: factsOf(info, contentType, signer, keys) };
  };
  const { signed } = info;
  if (!signed) {
    // Section 5.3. Nothing else would protect the type.
    if (contentType !== DATA) throw badSignature('its content is not plain data, and its type is not signed');
    return candidates.map((candidate) => (data) => attempt(candidate, data));
  }
  const [digest, stated] = [allowedDigest(info.digestAlgorithm, keys), statedDigest(info, contentType)];
  const signer = anyOf(
    await Promise.allSettled(candidates.map((candidate) => attempt(candidate, signed.encoded))),
  );
  return [
    async (data) => {
      if (bytes.equal(await data.hash(digest), stated)) return signer;
      throw badSignature('the content is not what was signed');
    },
  ];
}

function refuseStatedOptions({ options }: FileVerifyRequest, { registry }: Keyslot): void {
  const specs = registry.options('sign');
  const isStated = (name: string) => name === 'digest' || name === 'dsaEncoding' || specs[name]?.isStated;
  const [name] =
    Object.entries(options.signature).find(([each, value]) => value !== undefined && isStated(each)) ?? [];
  if (name !== undefined) throw usage(`A cms signature states its own ${name}. Leave that option out.`);
}

export async function verify(
  request: FileVerifyRequest,
  keys: Keyslot,
): Promise<Omit<VerifiedFile, 'format'>> {
  const limits = keys.resolve(Services.limits);
  const message = readSignedData(request.signature, limits);
  const { content, contentType } = message;
  const data = content ? request.streamOf(content) : request.data;
  refuseStatedOptions(request, keys);
  if (!data && message.signers.length === 0)
    throw new KeyslotError('NOT_FOUND', 'This is a bundle of certificates, with no signer and no content.');
  if (!data) throw usage('The signature is detached. Give the data that was signed.');
  if ((request.options.contentType ?? contentType) !== contentType)
    throw badSignature(`its content is of the type ${contentType}`);

  const others = [...certificatesAmong(request.certificates, keys), ...carriedBy(message, keys)];
  const groups = [];
  let count = 0;
  for (const info of message.signers) {
    const candidates = candidatesFor(info, others, request, keys);
    enforceLimit(
      limits,
      'maxChainSignatures',
      (count += candidates.length),
      'The number of signatures to try',
    );
    groups.push(await readersFor(info, candidates, message, request, keys));
  }
  const guards = message.signers.some(({ signed }) => !signed) ? [refuseAttributesAsContent] : [];
  const outcomes = await share<unknown>(keys, data, [...groups.flat(), ...guards]);
  const signers = groups.map(({ length }) => anyOf(outcomes.splice(0, length)) as FileSigner);
  if (guards.length > 0) anyOf(outcomes);
  return { signers, content: content?.slice(), notChecked: notCheckedIn(message) };
}
