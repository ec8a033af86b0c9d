import { encode } from '../der/writer.js';
import { KeyslotError } from '../errors.js';
import type { Jwk } from '../envelope/jwk.js';
import { type KeyMethod, nameOf, requireSlot } from '../methods/key-method.js';
import type { SignOptions, SignRequest, Stream } from '../methods/signing.js';
import { type EncodeOptions, type KeyType, Slots } from '../methods/slots.js';
import type { KeyParts } from '../envelope/parts.js';
import type { PlatformKey } from '../platform/platform.js';
import type { Services } from '../services/services.js';
import { enforceAlgorithm, enforceStrength } from '../settings/policy.js';
import type { Mark } from './mark.js';

/** What a key's file said about it beside the key itself. Packs add their own by augmenting this. */
export interface KeyAttributes {
  /** The comment, alias or label that it was stored under. */
  readonly comment?: string;
  /** A JWK's `kid`, `use`, `alg`, `key_ops` and `x5…` members. They are written back. */
  readonly jwk?: Readonly<Jwk>;
  /** What it said about trusting the key. */
  readonly marks?: readonly Mark[];
  /** In place of `marks` on a key that is handed to a writer: those that its output `keeps`. */
  readonly keptMarks?: readonly Mark[];
}

/** Signs with a key that is held elsewhere. It gets what the `sign` slot does. A DSA or ECDSA answer may be DER, or r and s side by side. */
export type ExternalSign = (
  request: Pick<SignRequest, 'data' | 'options'>,
) => Uint8Array | ArrayBuffer | Promise<Uint8Array | ArrayBuffer>;

/** The way to a private half that is held elsewhere. All copies of a key share it. */
export interface Signer {
  /** Gives a signature that it has verified under `key`. */
  (key: KeyState, data: Uint8Array | Stream, options: SignOptions, services: Services): Promise<Uint8Array>;
  /** Whether one of its answers has fitted the public half. */
  isProved?: boolean;
  /** The options that it always signs with. */
  stated?: SignOptions;
}

/** What is inside a `Key`. */
export interface KeyState {
  readonly method: KeyMethod;
  readonly type: KeyType;
  /** The pack's own representation. */
  readonly data: unknown;
  /** The bytes that a private key was decoded from, to be zeroed with it. */
  readonly source?: Uint8Array;
  readonly attributes?: KeyAttributes;
  /** What the platform knows it by, made on first use. */
  handles?: { readonly of: KeyState; private?: PlatformKey; public?: PlatformKey };
  /** Present if the private half is held elsewhere. The type is then `public`, since that is all that slots can be given. */
  readonly signer?: { readonly sign: Signer; readonly onFree?: () => void };
}

export function oidOf(method: KeyMethod): string {
  if (method.oid !== undefined) return method.oid;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `${nameOf(method)} keys have no OID to write. Give their method one.`,
  );
}

export function lacksParameters({ method, data }: KeyState): boolean {
  return method.get(Slots.paramMissing)?.(data) ?? false;
}

export function enforceKeyPolicy(state: KeyState, { policy }: Services): void {
  const { method, data } = state;
  enforceAlgorithm(policy, nameOf(method));
  // A key that inherits its parameters is judged when it gets them.
  if (policy.minSecurityBits === 0 || lacksParameters(state)) return;
  enforceStrength(policy, method.get(Slots.pkeySecurityBits)?.(data) ?? 0, `This ${nameOf(method)} key`);
}

/** Throws unless the key has `part`. `purpose` completes "… is needed to". */
export function requirePart({ method, type, signer }: KeyState, part: KeyType, purpose: string): void {
  if (part === 'parameters' || type === 'private' || type === part) return;
  if (signer) {
    const message = `The private half of this ${nameOf(method)} key is held elsewhere, so it can sign, but Keyslot cannot ${purpose}. Ask for its public half.`;
    throw new KeyslotError('UNSUPPORTED_OPERATION', message);
  }
  const actual = type === 'public' ? 'a public key' : 'only parameters';
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `A ${part} key is needed to ${purpose}, and this is ${actual} (${nameOf(method)}). Use the file that holds the ${part} key.`,
  );
}

/** The public half in fresh bytes, ready for `pubDecode`. */
export function publicParts({ method, data }: KeyState, options: EncodeOptions = {}): KeyParts {
  const { parameters, key } = requireSlot(
    method,
    Slots.pubEncode,
    'be written as public keys',
  )(data, options);
  return { parameters: parameters && encode(parameters), key: encode(key) };
}

export function decodePublic(method: KeyMethod, parts: KeyParts, services: Services): KeyState {
  return {
    method,
    type: 'public',
    data: requireSlot(method, Slots.pubDecode, 'be read as public keys')(parts, services),
  };
}

/** The parameters alone, sharing nothing with the key. */
export function parametersOf({ method, data }: KeyState, services: Services, target = method): KeyState {
  const der = encode(requireSlot(method, Slots.paramEncode, 'have separate parameters')(data, {}));
  const decode = requireSlot(target, Slots.paramDecode, 'have separate parameters');
  return { method: target, type: 'parameters', data: decode(der, services) };
}

/** `other`'s data in a form that `method`'s slots understand, or nothing if it is another algorithm. */
export function dataFor(
  method: KeyMethod,
  other: KeyState,
  services: Services,
): { data: unknown } | undefined {
  if (other.method === method) return other;
  if (other.method.pemStr !== method.pemStr || other.method.oid !== method.oid) return undefined;
  // An engine or another instance may represent the same algorithm differently.
  return other.type === 'parameters'
    ? parametersOf(other, services, method)
    : decodePublic(method, publicParts(other), services);
}

/** The type that callers see. */
export function typeOf({ type, signer }: KeyState): KeyType {
  return signer ? 'private' : type;
}
