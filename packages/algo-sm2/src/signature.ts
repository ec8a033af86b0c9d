import {
  arithmetic,
  assertMayFallBack,
  bytes,
  dssSignature,
  ensureValid,
  KeyslotError,
  type Services,
  type SignOptions,
  type SignRequest,
  type StreamRequest,
  streams,
} from '@keyslot/core';
import { CURVE, pointClass, WIDTH } from './curve.js';
import { createSm3, sm3 } from './sm3.js';

// GB/T 32918.2-2016.

type Request = SignRequest | StreamRequest;

// GB/T 35276-2017 section 10.
const STANDARD_ID = '1234567812345678';
// Its length in bits must fit two bytes.
const LONGEST_ID = 8191;

const toBytes = (value: bigint) => bytes.fromBigInt(value, WIDTH);

function idBytes(id: unknown): Uint8Array {
  const encoded =
    typeof id === 'string'
      ? new TextEncoder().encode(id)
      : ArrayBuffer.isView(id)
        ? new Uint8Array(id.buffer, id.byteOffset, id.byteLength)
        : undefined;
  if (encoded && encoded.length <= LONGEST_ID) return encoded;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `signerId must be text or bytes, of at most ${LONGEST_ID} bytes.`,
  );
}

/** Section 5.5: the signer's ID and key are hashed in before the message. */
function prefixOf(point: Uint8Array, id: unknown): Uint8Array {
  const encoded = idBytes(id);
  const { a, b, Gx, Gy } = CURVE;
  const length = bytes.fromBigInt(BigInt(encoded.length * 8), 2);
  return sm3.hash(bytes.concat(length, encoded, ...[a, b, Gx, Gy].map(toBytes), point.subarray(1)));
}

/** The message's digest for each ID, in one pass. */
async function digestsOf(
  point: Uint8Array,
  ids: readonly unknown[],
  data: Request['data'],
): Promise<bigint[]> {
  const hashers = ids.map((id) => {
    const hasher = createSm3();
    hasher.update(prefixOf(point, id));
    return hasher;
  });
  for await (const chunk of streams.isStream(data) ? data : [data])
    for (const hasher of hashers) hasher.update(chunk);
  return hashers.map((hasher) => bytes.toBigInt(hasher.digest()));
}

/** With another digest, a signature could not be told from one that is labelled ECDSA. */
export function checkRequest({ digest, signerId }: SignOptions, services: Services): void {
  if (digest !== sm3.name)
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      'Keys on the SM2 curve make only SM2 signatures, with the digest sm3.',
    );
  assertMayFallBack(services);
  idBytes(signerId ?? STANDARD_ID);
}

export function checkScalar(scalar: Uint8Array): bigint {
  const d = bytes.toBigInt(scalar);
  // Section 6.1: 1 + d must have an inverse.
  ensureValid(d > 0n && d < CURVE.n - 1n, 'the private scalar is out of range');
  return d;
}

/** Section 6.1. */
export async function sign(
  scalar: Uint8Array,
  point: Uint8Array,
  { data, options }: Request,
  services: Services,
): Promise<Uint8Array> {
  checkRequest(options, services);
  const { BASE, Fn } = pointClass();
  const d = checkScalar(scalar);
  const [e = 0n] = await digestsOf(point, [options.signerId ?? STANDARD_ID], data);
  for (;;) {
    // Hedged, so that a weak source of randomness does not repeat a nonce.
    const seed = bytes.concat(scalar, toBytes(e), services.random(WIDTH));
    const k = Fn.create(bytes.toBigInt(bytes.concat(sm3.hash(seed), sm3.hash(bytes.concat(seed, seed)))));
    seed.fill(0);
    const r = k === 0n ? 0n : Fn.create(e + BASE.multiply(k).x);
    // The inversion's time depends on its operand, so that is blinded.
    const blind = arithmetic.randomBelow(CURVE.n, services);
    const s = Fn.mul(Fn.inv(Fn.mul(blind, 1n + d)), Fn.sub(Fn.mul(blind, k), Fn.mul(Fn.mul(blind, d), r)));
    if (r !== 0n && r + k !== CURVE.n && s !== 0n)
      return dssSignature.fromFixed(bytes.concat(toBytes(r), toBytes(s)), options);
  }
}

/** Section 7.1. With no ID given, the standard's passes, and so does the empty one that OpenSSL 3 uses. */
export async function verify(
  point: Uint8Array,
  request: Request & { readonly signature: Uint8Array },
  services: Services,
): Promise<boolean> {
  const { data, options } = request;
  checkRequest(options, services);
  const digests = await digestsOf(
    point,
    options.signerId === undefined ? [STANDARD_ID, ''] : [options.signerId],
    data,
  );
  const fixed = dssSignature.toFixed(request, WIDTH);
  const [r = 0n, s = 0n] = (fixed && dssSignature.toNumbers(fixed, CURVE.n)) ?? [];
  const Point = pointClass();
  const t = Point.Fn.add(r, s);
  if (t === 0n) return false;
  const sum = Point.BASE.multiplyUnsafe(s).add(Point.fromBytes(point).multiplyUnsafe(t));
  return !sum.is0() && digests.some((e) => Point.Fn.create(e + sum.x) === r);
}
