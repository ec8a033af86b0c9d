import {
  type AlgorithmIdentifier,
  badSignature,
  type Digest,
  isAbsentOrNull,
  type Key,
  type Keyslot,
  Services,
  type SignOptions,
  Slots,
  type Stream,
} from '@keyslot/core';
import { sameAlgorithm } from './attributes.js';
import type { SignerInfo } from './signed-data.js';

// All that CMS needs to know of an algorithm comes from its method's controls and slots.

const controlsOf = (key: Key) => key.method.get(Slots.pkeyCtrl) ?? {};
const defaultOf = (key: Key) => (controlsOf(key).defaultDigest ? key.defaultDigest() : undefined);

/** Whether the key takes no digest: it says so, or says nothing and no signature algorithm of its has one. */
export function hashesByItself(key: Key, { registry }: Keyslot): boolean {
  const preferred = defaultOf(key);
  if (preferred) return preferred.digest === undefined;
  return !registry
    .signatures()
    .some(({ keyType, digest }) => keyType === key.algorithm && digest !== undefined);
}

/** The digest of the content, and the options that the key then signs with. */
export function chooseDigest(
  key: Key,
  given: SignOptions,
  keys: Keyslot,
): [AlgorithmIdentifier, SignOptions] {
  const digests = keys.resolve(Services.digests);
  // The key refuses a digest that it cannot take, and SHA-1 unless it is asked for by name.
  if (!hashesByItself(key, keys))
    return [
      { oid: digests.byName(given.digest ?? defaultOf(key)?.digest ?? 'sha256').oid },
      defaultOf(key) ? given : { ...given, digest: given.digest ?? 'sha256' },
    ];
  if (controlsOf(key).signerDigest) return [key.ctrl('signerDigest'), given];
  return [{ oid: digests.byName(given.digest ?? 'sha512').oid }, { ...given, digest: undefined }];
}

/** Signs attributes that name their own signature algorithm. */
export async function signAttributes(
  key: Key,
  digest: Digest,
  options: SignOptions,
  encode: (algorithm: AlgorithmIdentifier) => Uint8Array,
  { registry }: Keyslot,
): Promise<{ algorithm: AlgorithmIdentifier; body: Uint8Array; signature: Uint8Array }> {
  const signsItems =
    key.method.get(Slots.itemSign) ?? registry.signatures().some(({ keyType }) => keyType === key.algorithm);
  if (!signsItems) {
    const algorithm = key.signerAlgorithm(digest.name);
    return { algorithm, body: encode(algorithm), signature: await key.sign(encode(algorithm), options) };
  }
  // The control knows only the digest. Parameters say more, as those of PSS do for a plain RSA key.
  const inCms = (algorithm: AlgorithmIdentifier) =>
    controlsOf(key).signerAlgorithm && isAbsentOrNull(algorithm.parameters)
      ? key.signerAlgorithm(digest.name)
      : algorithm;
  const item = await key.signItem((algorithm) => encode(inCms(algorithm)), options);
  return { ...item, algorithm: inCms(item.algorithm) };
}

export async function verifyBody(
  key: Key,
  body: Uint8Array | Stream,
  { signatureAlgorithm: algorithm, signature }: Pick<SignerInfo, 'signatureAlgorithm' | 'signature'>,
  digest: Digest,
  options: SignOptions,
  keys: Keyslot,
): Promise<void> {
  const { registry } = keys;
  // As RFC 3370 section 3.2 has it for RSA, the algorithm may be the key's own, which leaves the digest to the signer's.
  const method = registry.findSignature(algorithm.oid) ? undefined : registry.findOid(algorithm.oid);
  const isKeys = method?.id === key.method.id && isAbsentOrNull(algorithm.parameters);
  const isControls = () =>
    !registry.findSignature(algorithm.oid) &&
    controlsOf(key).signerAlgorithm &&
    sameAlgorithm(key.signerAlgorithm(digest.name), algorithm);
  if (isKeys || isControls())
    return key.verify(body, signature, {
      ...options,
      digest: hashesByItself(key, keys) ? undefined : digest.name,
    });
  if (method) throw badSignature(`its algorithm does not fit the signer's ${key.algorithm} key`);
  return key.verifyItem({ body, algorithm, signature }, options);
}
