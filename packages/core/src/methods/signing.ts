import type { AlgorithmIdentifier } from '../der/reader.js';
import type { PlatformKey } from '../platform/platform.js';
import type { Digest } from '../services/digests.js';

/** An async iterable of bytes, such as one of Node's streams, or a `ReadableStream` or `Blob`. */
export type StreamSource =
  | AsyncIterable<ArrayBufferView | ArrayBuffer>
  | { getReader(): { read(): Promise<{ done: boolean }> } }
  | { readonly size: number; stream(): unknown };

/** What can be signed: bytes, a string as UTF-8, or a stream of any length. */
export type Data = string | ArrayBufferView | ArrayBuffer | StreamSource;

/** Data as slots and signature formats get it. It can be read once. A chunk is good only until the next is asked for. */
export interface Stream extends AsyncIterable<Uint8Array> {
  /** All of it, if it is in memory. It can then be read again. */
  readonly bytes: Uint8Array | undefined;
  /** True once it has been read. The digest that `hash` took is still there. */
  readonly isSpent: boolean;
  hash(digest: Digest): Promise<Uint8Array>;
  /** Gathers it, up to `maxInputBytes`. */
  whole(): Promise<Uint8Array>;
}

/** How to sign or verify. Packs add their own by augmenting this. */
export interface SignOptions {
  /** By default the key's own: SHA-256, or none where the scheme hashes by itself. */
  digest?: string;
  /** How a DSA or ECDSA signature of plain bytes is written. `der` by default; JOSE and WebCrypto use the other. */
  dsaEncoding?: 'der' | 'ieee-p1363';
  /** For Ed448, ML-DSA and SLH-DSA: up to 255 bytes that bind a signature to one use. Other keys refuse it. */
  context?: string | Uint8Array;
}

/** What the `sign` slot gets. Core has chosen the digest, spelt it as `Digest.name`, and applied the policy. */
export interface SignRequest {
  readonly data: Uint8Array;
  readonly options: SignOptions;
  /** The key, for `services.platform`. */
  readonly platformKey: PlatformKey;
}

/** What the `signStream` slot gets. `verifyStream` gets the `signature` too. */
export interface StreamRequest extends Omit<SignRequest, 'data'> {
  readonly data: Stream;
}

/** What the `verify` slot gets. */
export interface VerifyRequest extends SignRequest {
  readonly signature: Uint8Array;
}

/** What the `planExternal` slot gives: how to ask a signer that is elsewhere, and how to take its answer. */
export interface ExternalPlan {
  /** With nothing left to a default. The signer gets them, and its answer is verified under them. */
  readonly options: SignOptions;
  /** True if the scheme signs the plain digest of the data, so that a signer can be given that alone. */
  readonly signsDigest?: boolean;
  /** Each signature that an answer could be, in the form that the options ask for. By default, the answer itself. */
  readonly readings?: (answer: Uint8Array) => Uint8Array[];
}

/** The three fields of a signed ASN.1 structure. */
export interface SignedParts {
  /** The to-be-signed bytes. */
  readonly body: Uint8Array;
  readonly algorithm: AlgorithmIdentifier;
  readonly signature: Uint8Array;
}

/** Writes a to-be-signed structure, which may have to name the algorithm that signs it. */
export type EncodeBody = (algorithm: AlgorithmIdentifier) => Uint8Array;

/** What the `itemSign` slot did, numbered as in OpenSSL. */
export type ItemSignOutcome =
  /** Everything. */
  | ({ readonly outcome: 1 } & SignedParts)
  /** Nothing: core picks the identifier from digest and key, and signs. */
  | { readonly outcome: 2 }
  /** It chose the identifier, and core signs with these options. */
  | { readonly outcome: 3; readonly algorithm: AlgorithmIdentifier; readonly options: SignOptions };

/** What the `itemVerify` slot did, numbered as in OpenSSL. */
export type ItemVerifyOutcome =
  /** It reached a verdict. */
  | { readonly outcome: 1; readonly valid: boolean }
  /** It chose the scheme, and core verifies with these options. */
  | { readonly outcome: 2; readonly options: SignOptions };

/** A signature OID, as a pack declares it with `registry.addSignature`. */
export interface SignatureAlgorithm {
  readonly oid: string;
  /** As OpenSSL prints it. */
  readonly name: string;
  /** The pemStr of the method that describes and prints such signatures. */
  readonly keyType: string;
  /** Other methods whose keys may make them. */
  readonly otherKeyTypes?: readonly string[];
  /** Limits it to some keys of those methods, going by their `details`. */
  readonly accepts?: (details: Readonly<Record<string, string | number | undefined>>) => boolean;
  /** Gives way to another pack that declares the same OID. */
  readonly isFallback?: boolean;
  /** The digest, if the OID fixes it. Otherwise `itemVerify` and `siginfSet` are asked. */
  readonly digest?: string;
}

/** What the `siginfSet` slot works out from a signature's parameters. */
export interface SignatureStrength {
  readonly digest?: string;
  readonly securityBits: number;
  /** Whether TLS has a signature scheme for it. */
  readonly tls: boolean;
}

/** What is known of a signature without verifying it (`X509_get_signature_info`). */
export interface SignatureInfo extends SignatureStrength {
  readonly oid: string;
  /** The OID again, if no pack knows it. */
  readonly name: string;
  readonly keyType?: string;
  /** Whether the algorithm and its parameters are understood. It does not say that the signature is good. */
  readonly valid: boolean;
}

/** Options of `generateKey`. Packs add their own by augmenting this. */
export interface GenerateSettings {
  /** The size of an RSA, DSA or DH modulus. */
  bits?: number;
  /** An EC curve, by any of its names. */
  curve?: string;
  /** A named DH group. */
  group?: string;
}
