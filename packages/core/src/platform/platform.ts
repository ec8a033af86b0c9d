import type { Jwk } from '../envelope/jwk.js';

/** A key as platforms import it. The same object comes every time, so an adapter can keep what it imported. */
export interface PlatformKey {
  readonly type: 'private' | 'public';
  /** The size of the modulus or group. */
  readonly bits?: number;
  jwk(): Jwk | undefined;
  /** A private key's bare bytes, if it has such a form. They are the key's own, and must not be changed. */
  raw?(): Uint8Array | undefined;
  /** PKCS#8 or SPKI. */
  der(): Uint8Array;
  /** Of a private key. */
  publicHalf?(): PlatformKey;
}

/** A signature scheme, by its WebCrypto name. DSA and ECDSA signatures are r and s side by side. */
export interface PlatformScheme {
  /** Also `DSA`, `ECDSA-DER` for signing straight to DER, and `RSA-RAW` for the bare private operation on a padded block. */
  readonly name: string;
  /** As `Digest.name`. */
  readonly digest?: string;
  /** For ECDSA, the `crv` of the key's JWKs. */
  readonly curve?: string;
  /** For RSA-PSS. When verifying, undefined takes any. */
  readonly saltLength?: number;
}

/** What `toCryptoKey` was asked for: WebCrypto's `name` and `hash`, or a JWK's `alg` and `use`, or nothing. */
export type WebCryptoRequest = Readonly<Partial<Record<'name' | 'hash' | 'alg' | 'use', string>>>;

/** The algorithm that a CryptoKey is bound to, and what each half may do by default. */
export interface WebCryptoAlgorithm {
  readonly name: string;
  readonly hash?: string;
  readonly usages: Readonly<Record<'private' | 'public', readonly string[]>>;
}

/** A kind of key to generate: `RSA`, `DSA`, `DH`, `EC`, or the name of an algorithm with no settings. */
export interface PlatformKeySpec {
  readonly name: string;
  readonly bits?: number;
  readonly publicExponent?: number;
  /** The `crv` of its JWKs. */
  readonly curve?: string;
}

/** A key to derive from a passphrase. */
export type Derivation = {
  readonly passphrase: Uint8Array;
  readonly salt: Uint8Array;
  readonly length: number;
} & (
  | { readonly name: 'pbkdf2'; readonly digest: string; readonly iterations: number }
  | { readonly name: 'scrypt'; readonly N: number; readonly r: number; readonly p: number }
);

/** An answer, now or later. `undefined` means that the platform lacks this, and the pack must do it. One that refuses throws. */
export type PlatformAnswer<T> = T | undefined | Promise<T | undefined>;

/** A hash that takes its input in pieces. */
export interface Hasher {
  update(chunk: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** The runtime's own cryptography. A missing function is one that can never answer. */
export interface Platform {
  readonly name: string;
  /** True while nothing may be done in JavaScript in its place, as in FIPS mode. */
  isExclusive?(): boolean;
  sign?(scheme: PlatformScheme, key: PlatformKey, data: Uint8Array): PlatformAnswer<Uint8Array>;
  /** `asDer` is the same ECDSA signature in DER, if it came so. */
  verify?(
    scheme: PlatformScheme,
    key: PlatformKey,
    data: Uint8Array,
    signature: Uint8Array,
    asDer?: Uint8Array,
  ): PlatformAnswer<boolean>;
  /** `sign`, for a scheme with a digest. If it declines, it does so before it reads. */
  signStream?(
    scheme: PlatformScheme,
    key: PlatformKey,
    data: AsyncIterable<Uint8Array>,
  ): PlatformAnswer<Uint8Array>;
  /** The same for `verify`. */
  verifyStream?(
    scheme: PlatformScheme,
    key: PlatformKey,
    data: AsyncIterable<Uint8Array>,
    signature: Uint8Array,
  ): PlatformAnswer<boolean>;
  /** By `Digest.name` and `Digest.size`. */
  createHash?(name: string, size: number): Hasher | undefined;
  /** Gives a new private key as PKCS#8. */
  generate?(spec: PlatformKeySpec): PlatformAnswer<Uint8Array>;
  derive?(derivation: Derivation): PlatformAnswer<Uint8Array>;
  deriveSync?(derivation: Derivation): Uint8Array | undefined;
  /** Encrypts with padding, under OpenSSL's name for a cipher that packs lack, such as `des-ede3-cbc`. */
  encrypt?(cipher: string, key: Uint8Array, iv: Uint8Array, data: Uint8Array): Uint8Array | undefined;
  /** `base ** exponent % modulus`, for numbers that are no secret, where the platform is faster than BigInt. */
  publicModPow?(base: bigint, exponent: bigint, modulus: bigint): bigint | undefined;
  /** Miller-Rabin with at least 64 random bases. */
  isPrime?(candidate: bigint): boolean | undefined;
  isPrimeAsync?(candidate: bigint): PlatformAnswer<boolean>;
  /** The bare public key of a bare private one. It is only a shortcut, so it never throws. */
  publicKeyOf?(spec: PlatformKeySpec, secret: Uint8Array): Uint8Array | undefined;
}
