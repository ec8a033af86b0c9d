import {
  arithmetic,
  assertMayFallBack,
  badSignature,
  bytes,
  checkChoice,
  enforceDigest,
  ensureValid,
  type ExternalPlan,
  KeyslotError,
  type PlatformScheme,
  type Services,
  type SignOptions,
  type SignRequest,
  type StreamRequest,
  streams,
} from '@keyslot/core';
import { bits, type PssParameters, type RsaKey } from './key.js';
import { padPkcs1, padPss, pssSaltLength, saltRoom } from './padding.js';
import { brokenRestriction, choosePss, completePss, optionsFor } from './pss-options.js';

type Request = SignRequest | StreamRequest;

const PKCS1 = 'RSASSA-PKCS1-v1_5';
const PADDINGS = ['pkcs1', 'pss'] as const;
// Above this, platforms call a good signature bad instead of declining.
const MOST_PLATFORM_EXPONENT_BYTES = 4;
const MOST_PLATFORM_MODULUS_BYTES = 2048;

export function usesPss(key: RsaKey, { padding, saltLength, mgf1Digest }: SignOptions): boolean {
  const needsPss = key.pss !== undefined || saltLength !== undefined || mgf1Digest !== undefined;
  if (checkChoice(padding, PADDINGS, 'padding') !== 'pkcs1' || !needsPss)
    return needsPss || padding === 'pss';
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'PKCS#1 v1.5 padding goes with neither an RSA-PSS key nor PSS options. Leave the padding out.',
  );
}

function tooShort(key: RsaKey): KeyslotError {
  return new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `A ${bits(key)}-bit key is too short for that digest or salt. Use a shorter one.`,
  );
}

function allowedPss(key: RsaKey, options: SignOptions, services: Services): PssParameters {
  const pss = choosePss(key, options, services);
  enforceDigest(pss.mgf1Digest.name, services);
  if (pss.saltLength > saltRoom(bits(key), pss.digest)) throw tooShort(key);
  return pss;
}

export function planExternal(key: RsaKey, options: SignOptions, services: Services): ExternalPlan {
  if (usesPss(key, options))
    return { options: { ...options, ...optionsFor(allowedPss(key, options, services)) }, signsDigest: true };
  const digest = services.digests.byName(options.digest ?? '');
  if (!padPkcs1(new Uint8Array(digest.size), digest, key.n.length)) throw tooShort(key);
  return { options, signsDigest: true };
}

async function pkcs1Block(
  { n }: RsaKey,
  request: Request,
  services: Services,
): Promise<Uint8Array | undefined> {
  const digest = services.digests.byName(request.options.digest ?? '');
  return padPkcs1(await streams.hashOf(request, digest, services), digest, n.length);
}

/** The scheme for the platform, and the padded block for one that lacks the scheme. */
function prepare(
  key: RsaKey,
  request: Request,
  services: Services,
): [PlatformScheme | undefined, () => Promise<Uint8Array | undefined>] {
  const { options } = request;
  if (!usesPss(key, options)) {
    return [{ name: PKCS1, digest: options.digest }, () => pkcs1Block(key, request, services)];
  }
  const pss = allowedPss(key, options, services);
  const { digest, mgf1Digest, saltLength } = pss;
  const scheme =
    digest.oid === mgf1Digest.oid ? { name: 'RSA-PSS', digest: digest.name, saltLength } : undefined;
  return [
    scheme,
    async () =>
      padPss(await streams.hashOf(request, digest, services), services.random(saltLength), pss, bits(key)),
  ];
}

export async function sign(key: RsaKey, request: Request, services: Services): Promise<Uint8Array> {
  const { platform } = services;
  const [scheme, pad] = prepare(key, request, services);
  const direct = scheme && (await streams.sign(scheme, request, services, true));
  if (direct) return direct;
  assertMayFallBack(services);
  const padded = await pad();
  if (!padded) throw tooShort(key);
  const raw = await platform.sign?.({ name: 'RSA-RAW' }, request.platformKey, padded);
  if (raw) return raw;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `This runtime (${platform.name}) cannot make that RSA signature, and doing it in JavaScript would leak the key through timing. Check the key, and use Node or SHA-256.`,
  );
}

/** RSAVP1 (RFC 8017 section 5.2.2). It handles nothing secret. */
function recoverPadding({ n, e }: RsaKey, signature: Uint8Array, services: Services): Uint8Array | undefined {
  assertMayFallBack(services);
  const [modulus, value] = [bytes.toBigInt(n), bytes.toBigInt(signature)];
  return value < modulus
    ? bytes.fromBigInt(arithmetic.modPow(value, bytes.toBigInt(e), modulus), n.length)
    : undefined;
}

function isOdd(number: Uint8Array): boolean {
  return ((number[number.length - 1] ?? 0) & 1) === 1;
}

export async function verify(
  key: RsaKey,
  request: Request & { readonly signature: Uint8Array },
  services: Services,
): Promise<boolean> {
  const { signature, options } = request;
  const { n, e } = key;
  ensureValid(
    isOdd(n) && isOdd(e) && bytes.bitLength(e) > 1,
    'the RSA modulus or exponent is even, or the exponent is 1',
  );
  const suitsPlatform = e.length <= MOST_PLATFORM_EXPONENT_BYTES && n.length <= MOST_PLATFORM_MODULUS_BYTES;
  const onPlatform = (scheme: PlatformScheme) =>
    suitsPlatform ? streams.verify(scheme, request, services, signature) : undefined;

  if (!usesPss(key, options)) {
    if (signature.length !== n.length) return false;
    const verdict = await onPlatform({ name: PKCS1, digest: options.digest });
    if (verdict !== undefined) return verdict;
    const [padded, expected] = [
      recoverPadding(key, signature, services),
      await pkcs1Block(key, request, services),
    ];
    return padded !== undefined && expected !== undefined && bytes.equal(padded, expected);
  }

  const pss = completePss(key, options, services);
  enforceDigest(pss.mgf1Digest.name, services);
  const restriction = brokenRestriction(key, pss);
  if (restriction !== undefined) throw badSignature(`the key is restricted to ${restriction}`);
  const { saltLength } = options;
  if (signature.length !== n.length || (saltLength ?? 0) > saltRoom(bits(key), pss.digest)) return false;
  // With no salt length given, any passes that the key allows, which only our own path can tell.
  const leastSalt = key.pss?.restrictions?.saltLength ?? 0;
  const isUsual = pss.digest.oid === pss.mgf1Digest.oid && (saltLength !== undefined || leastSalt === 0);
  const verdict = isUsual
    ? await onPlatform({ name: 'RSA-PSS', digest: pss.digest.name, saltLength })
    : undefined;
  if (verdict !== undefined) return verdict;
  const padded = recoverPadding(key, signature, services);
  const found =
    padded && pssSaltLength(await streams.hashOf(request, pss.digest, services), padded, pss, bits(key));
  return found !== undefined && found === (saltLength ?? Math.max(found, leastSalt));
}
