import type { AlgorithmIdentifier } from '../der/reader.js';
import type { Value } from '../der/writer.js';
import type { Jwk, JwkRequest } from '../envelope/jwk.js';
import type { EncodedKeyParts, FoundParts, KeyParts, MendedParts } from '../envelope/parts.js';
import type { WebCryptoAlgorithm, WebCryptoRequest } from '../platform/platform.js';
import type { Services } from '../services/services.js';
import type { ControlTable } from './controls.js';
import type {
  EncodeBody,
  ExternalPlan,
  GenerateSettings,
  ItemSignOutcome,
  ItemVerifyOutcome,
  SignatureStrength,
  SignedParts,
  SignOptions,
  SignRequest,
  StreamRequest,
  VerifyRequest,
} from './signing.js';

/** How much of a key there is. */
export type KeyType = 'private' | 'public' | 'parameters';

/** Choices of encoding. A pack adds its own by augmenting this. */
export interface EncodeOptions {
  /** Write the one form that all encodings of this key share, as fingerprints need. */
  canonical?: boolean;
}

/** Options of `rawKey` beyond the bytes. A pack adds its own by augmenting this. */
export interface RawKeyOptions {
  /** For algorithms whose raw keys do not name their curve. */
  curve?: string;
}

/** Facts about a key beyond its size, such as `{ curve: 'P-256' }`. Never secret. */
export type KeyDetails = Readonly<Record<string, string | number | undefined>>;

/** A fault that shows only beside another key. Both are named by their places in the list. */
export interface SharedFault {
  readonly index: number;
  readonly other: number;
  /** It completes "Invalid key: …". */
  readonly reason: string;
}

// With plain `void`, a function that returns false or a promise would compile.
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type
type Check<K> = (key: K, services: Services) => undefined | void;

/** The type of each slot, for a pack whose key data is `K`. */
export interface SlotTypes<K> {
  pubDecode: (parts: KeyParts, services: Services) => K;
  pubEncode: (key: K, options: EncodeOptions) => EncodedKeyParts;
  /** Whether the public values are the same. Runs after `paramCmp`. */
  pubCmp: (a: K, b: K) => boolean;
  pubPrint: (key: K) => string;
  privDecode: (parts: KeyParts, services: Services) => K;
  privEncode: (key: K, options: EncodeOptions) => EncodedKeyParts;
  privPrint: (key: K) => string;
  /** Reads `<pemStr> PRIVATE KEY`. `parameters` are those of a block above it, if there is one. */
  oldPrivDecode: (der: Uint8Array, services: Services, parameters: K | undefined) => K;
  oldPrivEncode: (key: K, options: EncodeOptions) => Value;
  /** Reads `<pemStr> PUBLIC KEY`. */
  oldPubDecode: (der: Uint8Array, services: Services) => K;
  oldPubEncode: (key: K, options: EncodeOptions) => Value;
  /** The standard that defines the traditional form, such as `PKCS#1`; `export` takes it as `pkcs1`. */
  oldFormat: string;
  /** Breaks the tie when unlabelled data decodes under several methods. */
  oldPlausible: (key: K) => boolean;
  /** What decoding had to mend, as a clause such as "its primes were missing". Core reports it as a repair. */
  mended: (key: K) => string | undefined;
  /** Every method is offered a key that none could read. If it can only be this one's, gives the parts for `pubDecode` or `privDecode`. */
  mendParts: (found: FoundParts, services: Services) => MendedParts | undefined;
  /** The longest signature or shared secret, in bytes. */
  pkeySize: (key: K) => number;
  pkeyBits: (key: K) => number;
  pkeySecurityBits: (key: K) => number;
  pkeyDetails: (key: K) => KeyDetails;
  /** Reads `<pemStr> PARAMETERS`. */
  paramDecode: (der: Uint8Array, services: Services) => K;
  paramEncode: (key: K, options: EncodeOptions) => Value;
  paramMissing: (key: K) => boolean;
  /** New data for a public key that had no parameters, with those of `from`. */
  paramCopy: (to: K, from: K) => K;
  paramCmp: (a: K, b: K) => boolean;
  paramPrint: (key: K) => string;
  /** Throws unless the private values are sound. Core has run the other two checks. */
  pkeyCheck: Check<K>;
  pkeyPublicCheck: Check<K>;
  pkeyParamCheck: Check<K>;
  /** Holds keys against each other. Methods that fill it with the same function get their keys in one list. */
  crossCheck: (keys: readonly K[], onProgress: (fraction: number) => void) => SharedFault[];
  setPrivKey: (raw: Uint8Array, options: RawKeyOptions, services: Services) => K;
  setPubKey: (raw: Uint8Array, options: RawKeyOptions, services: Services) => K;
  /** For raw keys that are big-endian numbers, and so may have lost leading zeros: the private one's width in bytes. Core reports putting them back as a repair. */
  rawNumberWidth: (key: K) => number;
  getPrivKey: (key: K, options: EncodeOptions) => Uint8Array;
  getPubKey: (key: K, options: EncodeOptions) => Uint8Array;
  /** Zeroes the secrets. Runs once. */
  pkeyFree: (key: K) => void;
  pkeyCtrl: ControlTable<K>;
  /** Without it, core does as for outcome 2. */
  itemSign: (
    key: K,
    request: { options: SignOptions; encodeBody: EncodeBody },
    services: Services,
  ) => ItemSignOutcome | Promise<ItemSignOutcome>;
  /** Asked about signature OIDs that do not fix a digest. */
  itemVerify: (
    key: K,
    item: SignedParts,
    services: Services,
    options?: SignOptions,
  ) => ItemVerifyOutcome | Promise<ItemVerifyOutcome>;
  /** Asked about signature OIDs that do not fix a digest. Throws if the parameters are wrong. */
  siginfSet: (algorithm: AlgorithmIdentifier, services: Services) => SignatureStrength;
  /** What follows "Signature Value:", or `undefined` for a hex dump. */
  sigPrint: (algorithm: AlgorithmIdentifier, signature: Uint8Array, services: Services) => string | undefined;
  sign: (key: K, request: SignRequest, services: Services) => Uint8Array | Promise<Uint8Array>;
  verify: (key: K, request: VerifyRequest, services: Services) => boolean | Promise<boolean>;
  /** `sign`, for data that is hashed as it comes. Without it, core gathers the data. Filling `sign` empties it, so fill it afterwards. */
  signStream: (key: K, request: StreamRequest, services: Services) => Promise<Uint8Array>;
  /** The same for `verify`. */
  verifyStream: (
    key: K,
    request: StreamRequest & { readonly signature: Uint8Array },
    services: Services,
  ) => Promise<boolean>;
  /** True if `sign` needs only the public key, because the private one is elsewhere. */
  canSign: (key: K) => boolean;
  /** Runs before an external key's signer is called. Throws for options that `sign` would refuse. */
  planExternal: (key: K, options: SignOptions, services: Services) => ExternalPlan;
  /** `parameters` have been checked, and come in place of settings. */
  generate: (settings: GenerateSettings, services: Services, parameters: K | undefined) => K | Promise<K>;
  /** Gives `undefined` for a JWK of another algorithm, and refuses one whose halves disagree. */
  jwkDecode: (
    jwk: Readonly<Record<string, unknown>>,
    services: Services,
  ) => { type: 'private' | 'public'; key: K } | undefined;
  /** Gives `undefined` for a key that has no JWK form. */
  jwkEncode: (key: K, request: JwkRequest) => Jwk | undefined;
  /** Gives `undefined` if the key does not fit what is asked for. */
  webCryptoAlgorithm: (key: K, request: WebCryptoRequest) => WebCryptoAlgorithm | undefined;
}

/** The name of one of core's slots. */
export type SlotName = keyof SlotTypes<unknown>;

/** The token of one of core's slots. */
export interface Slot<Name extends SlotName = SlotName> {
  readonly name: Name;
  readonly custom?: never;
}

/** The token of a slot made by `defineSlot`. Its function takes the key data, then `Args`. */
export interface CustomSlot<Args extends unknown[], Result> {
  readonly name: string;
  readonly custom: true;
  /** Carries the type only. */
  readonly type?: (...args: Args) => Result;
}

/** Makes a slot of your own, which `key.call` runs. Tokens with one name are one slot, so prefix it with your package's. */
export function defineSlot<Args extends unknown[] = [], Result = unknown>(
  name: string,
): CustomSlot<Args, Result> {
  return Object.freeze({ name: `custom:${name}`, custom: true });
}

const NAMES = [
  ...(['pubDecode', 'pubEncode', 'pubCmp', 'pubPrint', 'privDecode', 'privEncode', 'privPrint'] as const),
  ...([
    'oldPrivDecode',
    'oldPrivEncode',
    'oldPubDecode',
    'oldPubEncode',
    'oldFormat',
    'oldPlausible',
    'mended',
    'mendParts',
  ] as const),
  ...(['pkeySize', 'pkeyBits', 'pkeySecurityBits', 'pkeyDetails', 'pkeyFree', 'pkeyCtrl'] as const),
  ...(['paramDecode', 'paramEncode', 'paramMissing', 'paramCopy', 'paramCmp', 'paramPrint'] as const),
  ...(['pkeyCheck', 'pkeyPublicCheck', 'pkeyParamCheck', 'crossCheck'] as const),
  ...(['setPrivKey', 'setPubKey', 'getPrivKey', 'getPubKey', 'rawNumberWidth'] as const),
  ...(['itemSign', 'itemVerify', 'siginfSet', 'sigPrint'] as const),
  ...(['sign', 'verify', 'signStream', 'verifyStream', 'canSign', 'planExternal'] as const),
  ...(['generate', 'jwkDecode', 'jwkEncode', 'webCryptoAlgorithm'] as const),
];

/** The token of each of core's slots, for `method.set` and `method.get`. */
export const Slots: { readonly [Name in SlotName]: Slot<Name> } = Object.freeze(
  Object.fromEntries(NAMES.map((name) => [name, Object.freeze({ name })])) as {
    [Name in (typeof NAMES)[number]]: Slot<Name>;
  },
);
