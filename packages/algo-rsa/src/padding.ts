import { bytes, der, type Digest } from '@keyslot/core';
import type { PssParameters } from './key.js';

const PSS_TRAILER = 0xbc;

/** EMSA-PKCS1-v1_5 (RFC 8017 section 9.2), or `undefined` if the modulus is too short. */
export function padPkcs1(hash: Uint8Array, digest: Digest, length: number): Uint8Array | undefined {
  const info = der.encode(der.sequence(der.algorithm(digest.oid, der.NULL), der.octetString(hash)));
  if (length < info.length + 11) return undefined;
  return bytes.concat(
    Uint8Array.of(0, 1),
    new Uint8Array(length - info.length - 3).fill(0xff),
    Uint8Array.of(0),
    info,
  );
}

/** Masks or unmasks a block with MGF1 (RFC 8017 appendix B.2.1), and clears the bits that the modulus lacks. */
function mask(block: Uint8Array, seed: Uint8Array, digest: Digest, spareBits: number): Uint8Array {
  const counters = Array.from({ length: Math.ceil(block.length / digest.size) }, (_, i) =>
    bytes.fromBigInt(BigInt(i), 4),
  );
  const stream = bytes.concat(...counters.map((counter) => digest.hash(bytes.concat(seed, counter))));
  return block.map((byte, i) => (byte ^ (stream[i] ?? 0)) & (i === 0 ? 0xff >> spareBits : 0xff));
}

function saltedHash(hash: Uint8Array, salt: Uint8Array, digest: Digest): Uint8Array {
  return digest.hash(bytes.concat(new Uint8Array(8), hash, salt));
}

/** The longest salt that fits (RFC 8017 section 9.1.1, step 3). */
export function saltRoom(modulusBits: number, digest: Digest): number {
  return Math.ceil((modulusBits - 1) / 8) - digest.size - 2;
}

/** EMSA-PSS-ENCODE (RFC 8017 section 9.1.1), widened to the modulus. The salt must fit. */
export function padPss(
  dataHash: Uint8Array,
  salt: Uint8Array,
  { digest, mgf1Digest }: PssParameters,
  modulusBits: number,
): Uint8Array {
  const hash = saltedHash(dataHash, salt, digest);
  const block = bytes.pad(bytes.concat(Uint8Array.of(1), salt), saltRoom(modulusBits, digest) + 1);
  const encoded = bytes.concat(
    mask(block, hash, mgf1Digest, (1 - modulusBits) & 7),
    hash,
    Uint8Array.of(PSS_TRAILER),
  );
  return bytes.pad(encoded, Math.ceil(modulusBits / 8));
}

/** EMSA-PSS-VERIFY (RFC 8017 section 9.1.2): the length of the salt if the padding is good. */
export function pssSaltLength(
  dataHash: Uint8Array,
  padded: Uint8Array,
  { digest, mgf1Digest }: PssParameters,
  modulusBits: number,
): number | undefined {
  if (
    saltRoom(modulusBits, digest) < 0 ||
    padded.at(-1) !== PSS_TRAILER ||
    bytes.bitLength(padded) >= modulusBits
  )
    return undefined;
  const encoded = padded.subarray(-Math.ceil((modulusBits - 1) / 8));
  const hash = encoded.subarray(-1 - digest.size, -1);
  const block = bytes.trim(
    mask(encoded.subarray(0, -1 - digest.size), hash, mgf1Digest, (1 - modulusBits) & 7),
  );
  const salt = block.subarray(1);
  return block[0] === 1 && bytes.equal(saltedHash(dataHash, salt, digest), hash) ? salt.length : undefined;
}
