import {
  type AlgorithmIdentifier,
  arithmetic,
  assertMayFallBack,
  bytes,
  dssSignature,
  ensureValid,
  type ExternalPlan,
  KeyslotError,
  primeGroup,
  type Services,
  type SignOptions,
  type SignRequest,
  type StreamRequest,
  streams,
} from '@keyslot/core';
import { checkOrderLength } from './check.js';
import { complete, type DsaGroup, type DsaKey, publicValue } from './key.js';
import { SIGNATURES } from './oids.js';

type Request = SignRequest | StreamRequest;

// FIPS 186-4 section 4.2. With any other q, OpenSSL calls a good signature bad.
const STANDARD_ORDER_BITS = [160, 224, 256];
// OpenSSL 3.0 shows r and s for these, and dumps the others.
const PRINTED_DIGESTS = ['sha1', 'sha224', 'sha256'];

export async function sign(key: DsaKey, request: Request, { platform }: Services): Promise<Uint8Array> {
  const { options } = request;
  primeGroup.checkSize(complete(key).group);
  checkOrderLength(key);
  const fixed = await streams.sign({ name: 'DSA', digest: options.digest }, request, { platform }, true);
  if (fixed) return dssSignature.fromFixed(fixed, options);
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `This runtime (${platform.name}) cannot make that DSA signature, and doing it in JavaScript would leak the key through timing. Check the key, and use Node.`,
  );
}

export function planExternal(key: DsaKey, options: SignOptions): ExternalPlan {
  const { group } = complete(key);
  primeGroup.checkSize(group);
  return dssSignature.planExternal(options, Math.ceil(bytes.bitLength(group.q) / 8));
}

/** FIPS 186-4 section 4.7. It handles nothing secret. */
function holds({ p, q, g }: DsaGroup, y: bigint, hash: Uint8Array, [r, s]: [bigint, bigint]): boolean {
  const z = bytes.toBigInt(hash) >> BigInt(Math.max(hash.length * 8 - bytes.bitLength(q), 0));
  const w = arithmetic.modInverse(s, q);
  return (
    w !== undefined &&
    ((arithmetic.modPow(g, (z * w) % q, p) * arithmetic.modPow(y, (r * w) % q, p)) % p) % q === r
  );
}

export async function verify(
  key: DsaKey,
  request: Request & { readonly signature: Uint8Array },
  services: Services,
): Promise<boolean> {
  const { digest = '' } = request.options;
  const { group } = complete(key);
  primeGroup.checkSize(group);
  // With g or y at 1, one signature would pass for any data.
  ensureValid(
    [group.g, publicValue(key)].every((value) => value > 1n && value < group.p - 1n),
    'g or y is not between 1 and p - 1',
  );
  const orderBits = bytes.bitLength(group.q);
  const fixed = dssSignature.toFixed(request, Math.ceil(orderBits / 8));
  const numbers = fixed && dssSignature.toNumbers(fixed, group.q);
  if (!fixed || !numbers) return false;
  const verdict = STANDARD_ORDER_BITS.includes(orderBits)
    ? await streams.verify({ name: 'DSA', digest }, request, services, fixed)
    : undefined;
  if (verdict !== undefined) return verdict;
  assertMayFallBack(services);
  return holds(
    group,
    publicValue(key),
    await streams.hashOf(request, services.digests.byName(digest), services),
    numbers,
  );
}

export function printSignature({ oid }: AlgorithmIdentifier, signature: Uint8Array): string | undefined {
  const isPrinted = SIGNATURES.some((known) => known.oid === oid && PRINTED_DIGESTS.includes(known.digest));
  return isPrinted ? dssSignature.print(signature) : undefined;
}
