import { flattened, snapshot } from '../bytes/snapshot.js';
import type { AlgorithmIdentifier } from '../der/reader.js';
import { KeyslotError } from '../errors.js';
import type { Controls, DefaultDigest } from '../methods/controls.js';
import type { Jwk } from '../envelope/jwk.js';
import { type KeyMethod, nameOf } from '../methods/key-method.js';
import type { Registry } from '../methods/registry.js';
import type { Data, EncodeBody, SignedParts, SignOptions, Stream, StreamSource } from '../methods/signing.js';
import { type CustomSlot, type KeyDetails, type KeyType, Slots } from '../methods/slots.js';
import type { RuntimeCryptoKey } from '../platform/web-crypto.js';
import type { Services } from '../services/services.js';
import { checkChoice, checkOptions, isRecord } from '../settings/validate.js';
import { cloneError } from '../text/input.js';
import { indentLines } from '../toolkit/print.js';
import { run, runNow, type Task } from '../toolkit/tasks.js';
import type { Warning } from '../warnings.js';
import { admit } from './admit.js';
import { checkKey } from './check.js';
import { copyParameters, fingerprint, sameKey, sameParameters } from './compare.js';
import { runControl } from './control.js';
import { Custody } from './custody.js';
import { dataOf } from './data.js';
import type { ExportFormats, ExportOptions } from './export-options.js';
import { publicMetadata, thumbprint } from './jwk.js';
import type { Mark } from './mark.js';
import { type CryptoKeyOptions, type NodeKeyObject, toCryptoKey, toKeyObject } from './native.js';
import { isUnproved, prove, UNPROVED } from './proof.js';
import { signBytes, verifyBytes, withStated } from './sign.js';
import { signItem, verifyItem } from './sign-item.js';
import {
  decodePublic,
  enforceKeyPolicy,
  type KeyAttributes,
  type KeyState,
  lacksParameters,
  publicParts,
  requirePart,
  typeOf,
} from './state.js';

/** The instance that a key belongs to. */
export interface KeyHost {
  readonly registry: Registry;
  services(): Services;
  warn(warning: Warning): void;
  /** What to do about data that is too long to gather. */
  readonly advice: () => string;
  exportKey(key: Key, options: ExportOptions): Task<unknown>;
}

const PRINT_SLOTS = { private: Slots.privPrint, public: Slots.pubPrint, parameters: Slots.paramPrint };
const PART_TITLES = { private: 'Private Key', public: 'Public Key', parameters: 'Parameters' };
const PARTS = ['private', 'public', 'parameters'] as const;

// Older browsers lack the symbol; this is the stand-in that compilers use for `using`.
const dispose: typeof Symbol.dispose = ((Symbol as { dispose?: symbol }).dispose ??
  Symbol.for('Symbol.dispose')) as typeof Symbol.dispose;

/** An immutable key or set of parameters. Logging or serialising one shows no secrets. */
export class Key {
  // A bundler renames a class that mentions itself.
  /** @internal */
  static readonly name = 'Key';
  /** The method's pemStr, such as `RSA` or `ED25519`. */
  readonly algorithm: string;
  readonly type: KeyType;
  readonly #host: KeyHost;
  readonly #method: KeyMethod;
  readonly #custody: Custody;
  /** The state with other attributes, if the key shares its custody with the one that it was made from. */
  readonly #view: KeyState | undefined;

  /** @internal */
  constructor(host: KeyHost, state: KeyState, shared?: Custody) {
    if (!shared) admit(state, host.services());
    this.algorithm = nameOf(state.method);
    this.type = typeOf(state);
    this.#host = host;
    this.#method = state.method;
    this.#custody = shared ?? new Custody(state);
    this.#view = shared && state;
    Object.freeze(this);
  }

  /** @internal */
  static stateOf(key: unknown): KeyState {
    if (typeof key !== 'object' || key === null || !(#custody in key)) {
      throw cloneError(key) ?? new KeyslotError('INVALID_ARGUMENT', 'Expected a Key, as readKey returns it.');
    }
    return key.#state;
  }

  /** @internal */
  static belongsTo(key: object, host: KeyHost): boolean {
    return #host in key && key.#host === host;
  }

  /**
   * The same key, freed with it, with some attributes replaced.
   * @internal
   */
  static withAttributes(key: Key, changes: KeyAttributes): Key {
    const state = key.#state;
    return new Key(key.#host, { ...state, attributes: { ...state.attributes, ...changes } }, key.#custody);
  }

  /** @internal */
  static checkedSignOptions(key: Key, options: SignOptions | undefined): SignOptions {
    return key.#checked(options);
  }

  get #state(): KeyState {
    const { state } = this.#custody;
    return this.#view ?? state;
  }

  /** The state, if the policy still allows the key: it may have been tightened since the key was made. */
  get #allowed(): KeyState {
    const state = this.#state;
    enforceKeyPolicy(state, this.#host.services());
    return state;
  }

  /** The method that handles the key. */
  get method(): KeyMethod {
    return this.#method;
  }

  /** The size of the modulus or group order, in bits. */
  get bits(): number {
    return this.#method.get(Slots.pkeyBits)?.(this.#state.data) ?? 0;
  }

  /** The length of the longest signature or shared secret, in bytes. */
  get size(): number {
    return this.#method.get(Slots.pkeySize)?.(this.#state.data) ?? 0;
  }

  /** Estimated strength, as the bits of a symmetric key. */
  get securityBits(): number {
    return this.#method.get(Slots.pkeySecurityBits)?.(this.#state.data) ?? 0;
  }

  /** Further facts, such as `curve` or `group`. */
  get details(): KeyDetails {
    const details = Object.entries(this.#method.get(Slots.pkeyDetails)?.(this.#state.data) ?? {});
    return Object.fromEntries(details.filter(([, value]) => value !== undefined));
  }

  /** The comment, alias or label that came with the key. */
  get comment(): string | undefined {
    return this.#state.attributes?.comment;
  }

  /** What else the key's file said about it. */
  get attributes(): KeyAttributes {
    return snapshot({ ...this.#state.attributes });
  }

  /** What the key's file said about trusting it, such as that it is revoked. */
  get marks(): readonly Mark[] {
    return snapshot(this.#state.attributes?.marks ?? []);
  }

  /** The same key, which `export` then writes with no word of its marks. Freeing either frees both. */
  withoutMarks(): Key {
    return this.#state.attributes?.marks ? Key.withAttributes(this, { marks: undefined }) : this;
  }

  /** True for a private key that is held elsewhere, and can only sign. */
  get external(): boolean {
    return this.#state.signer !== undefined;
  }

  /** True for a key that inherits its parameters, as one in a DSA certificate may. */
  get missingParameters(): boolean {
    return lacksParameters(this.#state);
  }

  /** The public half, as a key of its own that outlives `free`. */
  publicKey(): Key {
    const state = this.#state;
    requirePart(state, 'public', 'get a public key');
    const half = decodePublic(state.method, publicParts(state), this.#host.services());
    const jwk = this.type === 'private' && state.attributes?.jwk;
    const attributes = jwk ? { ...state.attributes, jwk: publicMetadata(jwk) } : state.attributes;
    return new Key(this.#host, { ...half, attributes });
  }

  /** Whether parameters and public value are the same, so a private key equals its public half. */
  equals(other: Key): boolean {
    return sameKey(this.#state, Key.stateOf(other), this.#host.services());
  }

  /** Whether the algorithm and its parameters are the same. */
  equalParameters(other: Key): boolean {
    return sameParameters(this.#state, Key.stateOf(other), this.#host.services());
  }

  /** The key with the parameters of `from`, in place of missing ones. A private key always has its own, and is returned as it is. */
  withParameters(from: Key): Key {
    const state = copyParameters(this.#state, Key.stateOf(from), this.#host.services());
    if (state !== this.#state) return new Key(this.#host, state);
    return this.type === 'public' ? this.publicKey() : this;
  }

  /** The SHA-256 of the canonical SPKI, in hexadecimal. Curve and point forms do not change it. */
  fingerprint(): string {
    return fingerprint(this.#state, this.#host.services());
  }

  /** The JWK thumbprint of RFC 7638, with SHA-256, in base64url. It makes a good `kid`. */
  thumbprint(): string {
    return thumbprint(this.#state, this.#host.services());
  }

  /** Writes the key: as PKCS#8 or SPKI in PEM, unless the options say otherwise. */
  export(options?: ExportOptions & { format?: 'pem' }): string;
  export<Name extends keyof ExportFormats>(options: ExportOptions & { format: Name }): ExportFormats[Name];
  export<Name extends keyof ExportFormats>(
    options: ExportOptions & { format?: Name },
  ): ExportFormats[Name] | string;
  export(options: ExportOptions): Jwk | string | Uint8Array<ArrayBuffer>;
  export(options: ExportOptions = {}): unknown {
    return runNow(this.#host.exportKey(this, options));
  }

  /** `export`, without stalling the thread while a passphrase is stretched. */
  exportAsync(options?: ExportOptions & { format?: 'pem' }): Promise<string>;
  exportAsync<Name extends keyof ExportFormats>(
    options: ExportOptions & { format: Name },
  ): Promise<ExportFormats[Name]>;
  exportAsync(options: ExportOptions): Promise<Jwk | string | Uint8Array<ArrayBuffer>>;
  async exportAsync(options: ExportOptions = {}): Promise<unknown> {
    return await KeyslotError.traced(() => run(this.#host.exportKey(this, snapshot(options))));
  }

  /** The key as `node:crypto` holds one. */
  toKeyObject(): NodeKeyObject {
    return toKeyObject(this.#allowed);
  }

  /** The key as WebCrypto holds one: by default for signing or verifying, as jose wants it. */
  async toCryptoKey(options: CryptoKeyOptions = {}): Promise<RuntimeCryptoKey> {
    return await this.#lend('making a CryptoKey', (state) => toCryptoKey(state, options));
  }

  /** The text of `openssl pkey -text`. Secrets are printed only for `private`. */
  print(
    part: KeyType = this.type === 'parameters' ? 'parameters' : 'public',
    { indent = 0 }: { indent?: number } = {},
  ): string {
    const state = this.#state;
    checkChoice(part, PARTS, 'part to print');
    requirePart(state, part, 'print it');
    const text = state.method.get(PRINT_SLOTS[part])?.(state.data);
    return indentLines(text ?? `${PART_TITLES[part]} algorithm "${this.algorithm}" unsupported\n`, indent);
  }

  /** Checks everything that the key holds, and throws `INVALID_KEY` with the reason. An external key that has never signed gets a warning. */
  check(): void {
    runNow(checkKey(this.#allowed, this.#state.type, this.#host.services()));
    if (isUnproved(this.#state)) this.#host.warn({ code: 'unverified', message: UNPROVED });
  }

  /** `check`, or the check of one part, without stalling the thread. An external key signs a challenge, to prove its public half. */
  async checkAsync(part?: KeyType): Promise<void> {
    checkChoice(part, PARTS, 'part to check');
    await this.#lend('checking', (state) =>
      state.signer && (part ?? 'private') === 'private'
        ? prove(state, this.#host.services())
        : run(checkKey(state, part ?? state.type, this.#host.services())),
    );
  }

  /** Checks the public value, and the parameters that it depends on. */
  checkPublic(): void {
    runNow(checkKey(this.#allowed, 'public', this.#host.services()));
  }

  /** Checks the parameters. An algorithm that has none passes. */
  checkParameters(): void {
    runNow(checkKey(this.#allowed, 'parameters', this.#host.services()));
  }

  /** Signs bytes, a string as UTF-8, or a stream. */
  sign(data: Data, options?: SignOptions): Promise<Uint8Array<ArrayBuffer>>;
  async sign(data: unknown, options?: SignOptions): Promise<Uint8Array> {
    return await this.#lendWith('signing', data, (state, own) =>
      signBytes(state, own, this.#checked(options), this.#host.services()),
    );
  }

  /** Resolves if the signature is good, and otherwise rejects with `BAD_SIGNATURE`. It never gives `false`. */
  async verify(data: Data, signature: ArrayBufferView | ArrayBuffer, options?: SignOptions): Promise<void> {
    await this.#lendWith('verifying', data, (state, own) =>
      verifyBytes(state, own, signature, withStated(state, this.#checked(options)), this.#host.services()),
    );
  }

  /** Signs any to-be-signed ASN.1 structure, which `encodeBody` writes once the algorithm is chosen. */
  async signItem(encodeBody: EncodeBody, options?: SignOptions): Promise<SignedParts> {
    return await this.#lend('signing', (state) =>
      signItem(state, encodeBody, this.#checked(options), this.#host.registry, this.#host.services()),
    );
  }

  /** Verifies a signed ASN.1 structure under the algorithm that it names. `options` are for what it cannot say, such as a signer's ID. */
  async verifyItem(
    item: Omit<SignedParts, 'body'> & { readonly body: Uint8Array | StreamSource },
    options?: SignOptions,
  ): Promise<void> {
    await this.#lendWith('verifying', (item as Partial<typeof item> | undefined)?.body, (state, body) =>
      verifyItem(state, item, body, this.#checked(options), this.#host.registry, this.#host.services()),
    );
  }

  /** Runs one of the algorithm's controls. */
  ctrl<Op extends keyof Controls<Key>>(
    op: Op,
    ...[argument]: Controls<Key>[Op]['argument'] extends undefined ? [] : [Controls<Key>[Op]['argument']]
  ): Controls<Key>[Op]['result'] {
    const { result, isKey } = runControl(this.#allowed, op, argument, this.#host.services());
    const wrapped = isKey
      ? new Key(this.#host, { method: this.#method, type: 'public', data: result })
      : result;
    return wrapped as Controls<Key>[Op]['result'];
  }

  /** The digest that the key signs with by default, and whether it is the only choice. */
  defaultDigest(): DefaultDigest {
    return this.ctrl('defaultDigest');
  }

  /** The public value as a TLS key share. */
  tlsEncodedPoint(): Uint8Array {
    return this.ctrl('getTlsEncodedPoint');
  }

  /** A public key with these parameters and a peer's TLS key share. */
  withTlsEncodedPoint(point: Uint8Array): Key {
    return this.ctrl('setTlsEncodedPoint', point);
  }

  /** The signature algorithm for a CMS SignerInfo. */
  signerAlgorithm(digest: string): AlgorithmIdentifier {
    return this.ctrl('signerAlgorithm', digest);
  }

  /** The key encryption algorithm for a CMS RecipientInfo. */
  recipientAlgorithm(): AlgorithmIdentifier {
    return this.ctrl('recipientAlgorithm');
  }

  /** The kind of CMS RecipientInfo that fits the key. */
  recipientType(): 'keyTransport' | 'keyAgreement' {
    return this.ctrl('recipientType');
  }

  /** Runs a slot made with `defineSlot`. */
  call<Args extends unknown[], Result>(slot: CustomSlot<Args, Result>, ...args: Args): Result {
    const filled = this.#method.get(slot);
    if (filled) return filled(this.#allowed.data, ...args);
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `${this.algorithm} keys do not fill the slot ${slot.name}.`,
    );
  }

  /** Zeroes the secret bytes, as soon as any signing under way has ended. Any later use throws `KEY_FREED`. */
  free(): void {
    this.#custody.free();
  }

  [dispose](): void {
    this.free();
  }

  #lend<T>(activity: string, work: (state: KeyState) => Promise<T>): Promise<T> {
    return KeyslotError.traced(() => {
      enforceKeyPolicy(this.#state, this.#host.services());
      return this.#custody.lend(activity, work);
    });
  }

  /** `#lend`, for work on the caller's data. A stream that is left unread is closed, unless another call owns it. */
  async #lendWith<T>(
    activity: string,
    data: unknown,
    work: (state: KeyState, data: Uint8Array | Stream) => Promise<T>,
  ): Promise<T> {
    const own = dataOf(data, this.#host.services(), this.#host.advice);
    try {
      return await this.#lend(activity, (state) => work(state, own));
    } finally {
      if (own !== data && 'close' in own) own.close();
    }
  }

  #checked(given: SignOptions | undefined): SignOptions {
    if (given === undefined) return {};
    const options = isRecord(given) ? flattened(given) : given;
    const declared = this.#host.registry.optionNames();
    checkOptions(options, declared.sign, 'the signing options', 'INVALID_ARGUMENT');
    const foreign = declared.foreignTo('algorithms', this.algorithm, ['sign'], options);
    if (foreign === undefined) return snapshot(options);
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `${this.algorithm} keys do not sign with the option "${foreign}". Leave it out.`,
    );
  }
}
