import {
  dssSignature,
  type ExternalPlan,
  KeyslotError,
  type Services,
  type SignOptions,
  type SignRequest,
  type StreamRequest,
  streams,
} from '@keyslot/core';
import { type ECDSA, ecdsa } from '@noble/curves/abstract/weierstrass.js';
import { sha512 } from '@noble/hashes/sha2.js';
import type { Curve } from './curve.js';
import { type EcKey, pointOf, scalarInRange, scalarOf } from './key.js';

type Request = SignRequest | StreamRequest;

// X.509 takes either S, and we hash with the digest that was asked for.
const NOBLE_OPTIONS = { prehash: false, lowS: false };
const ENTROPY_BYTES = 32;

const signers = new WeakMap<Curve, ECDSA>();

/** The hash given here only drives the nonce of RFC 6979. */
function nobleEcdsa(curve: Curve): ECDSA {
  const signer = signers.get(curve) ?? ecdsa(curve.Point, sha512);
  signers.set(curve, signer);
  return signer;
}

function ecdsaCurve({ domain: { curve } }: EcKey): Curve {
  if (curve.name !== 'SM2') return curve;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'Keys on the SM2 curve use SM2 signatures. Install @keyslot/algo-sm2 if you lack it, and add it to your packs.',
    { pack: '@keyslot/algo-sm2' },
  );
}

export async function sign(key: EcKey, request: Request, services: Services): Promise<Uint8Array> {
  const [{ options }, { digests, random }] = [request, services];
  const curve = ecdsaCurve(key);
  const { digest = '' } = options;
  scalarInRange(key);
  // Converting takes a fifth as long as a P-256 signature, so the platform is asked for DER first.
  const direct =
    options.dsaEncoding === 'ieee-p1363'
      ? undefined
      : await streams.sign({ name: 'ECDSA-DER', digest, curve: curve.jwk }, request, services);
  if (direct) return direct;
  const fixed =
    (await streams.sign({ name: 'ECDSA', digest, curve: curve.jwk }, request, services)) ??
    nobleEcdsa(curve).sign(await streams.hashOf(request, digests.byName(digest), services), scalarOf(key), {
      ...NOBLE_OPTIONS,
      extraEntropy: random(ENTROPY_BYTES),
    });
  return dssSignature.fromFixed(fixed, options);
}

export function planExternal({ domain: { curve } }: EcKey, options: SignOptions): ExternalPlan {
  // SM2 hashes the signer's ID and key in with the data.
  return { ...dssSignature.planExternal(options, curve.scalarBytes), signsDigest: curve.name !== 'SM2' };
}

export async function verify(
  key: EcKey,
  request: Request & { readonly signature: Uint8Array },
  services: Services,
): Promise<boolean> {
  const curve = ecdsaCurve(key);
  const { digest = '' } = request.options;
  const fixed = dssSignature.toFixed(request, curve.scalarBytes);
  if (!fixed) return false;
  const asDer = fixed === request.signature ? undefined : request.signature;
  const scheme = { name: 'ECDSA', digest, curve: curve.jwk };
  const verdict = await streams.verify(scheme, request, services, fixed, asDer);
  if (verdict !== undefined) return verdict;
  return (
    dssSignature.toNumbers(fixed, curve.numbers.n) !== undefined &&
    nobleEcdsa(curve).verify(
      fixed,
      await streams.hashOf(request, services.digests.byName(digest), services),
      pointOf(key),
      NOBLE_OPTIONS,
    )
  );
}
