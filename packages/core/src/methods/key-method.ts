import { KeyslotError, quote } from '../errors.js';
import { checkOptions } from '../settings/validate.js';
import { MethodFlags, methodId } from './identity.js';
import { type CustomSlot, type Slot, type SlotName, Slots, type SlotTypes } from './slots.js';

/** What identifies a method. */
export interface KeyMethodOptions {
  /** OpenSSL's NID. Without it, the id is derived from the OID. */
  id?: number;
  /** The algorithm's identifier in SPKI and PKCS#8. */
  oid?: string;
  /** A combination of `MethodFlags`. */
  flags?: number;
  /** The algorithm's name, which also starts its traditional PEM labels. */
  pemStr?: string;
  /** A description for people. */
  info?: string;
  /** What an alias stands for. `registry.addAlias` is the usual way to make one. */
  baseId?: number;
}

/** The answer of `EVP_PKEY_asn1_get0_info`. */
export interface MethodInfo {
  id: number;
  baseId: number;
  flags: number;
  info: string | undefined;
  /** An alias has none. */
  pemStr: string | undefined;
}

/** One algorithm's table of slots, as OpenSSL's `EVP_PKEY_ASN1_METHOD`. `K` is the pack's own key data. */
export class KeyMethod<K = unknown> {
  readonly id: number;
  readonly baseId: number;
  readonly oid: string | undefined;
  readonly flags: number;
  readonly pemStr: string | undefined;
  readonly info: string | undefined;
  #slots = new Map<string, unknown>();
  /** Stream slots that `set` emptied in passing. Until it is registered, a loop that wraps every slot still finds them. */
  readonly #emptied = new Map<string, unknown>();

  constructor(options: KeyMethodOptions) {
    const { oid, flags = 0, pemStr, info } = options;
    const isAlias = (flags & MethodFlags.ALIAS) !== 0;
    if (isAlias ? pemStr !== undefined : typeof pemStr !== 'string' || !/^\w[\w .-]*$/.test(pemStr)) {
      const rule = isAlias
        ? 'An alias has no pemStr'
        : 'A method needs a pemStr of letters, digits and ". -"';
      throw new KeyslotError('INVALID_ARGUMENT', `${rule}; got ${quote(pemStr)}.`);
    }
    this.id = methodId(options);
    this.baseId = isAlias ? methodId({ id: options.baseId }) : this.id;
    this.oid = oid;
    this.flags = flags | MethodFlags.DYNAMIC;
    this.pemStr = pemStr;
    this.info = info;
  }

  getInfo(): MethodInfo {
    return { id: this.id, baseId: this.baseId, flags: this.flags, info: this.info, pemStr: this.pemStr };
  }

  /** The names of the slots that are filled. */
  get slotNames(): string[] {
    return [...this.#slots.keys()];
  }

  /** What fills a slot, if anything does. */
  get<Name extends SlotName>(slot: Slot<Name>): SlotTypes<K>[Name] | undefined;
  get<Args extends unknown[], R>(slot: CustomSlot<Args, R>): ((key: K, ...args: Args) => R) | undefined;
  get({ name }: { name: string }): unknown {
    return this.#slots.get(name) ?? (Object.isFrozen(this) ? undefined : this.#emptied.get(name));
  }

  /** Fills a slot, or empties it with `undefined`. A registered method cannot change. */
  set<Name extends SlotName>(slot: Slot<Name>, value: SlotTypes<K>[Name] | undefined): this;
  set<Args extends unknown[], R>(
    slot: CustomSlot<Args, R>,
    value: ((key: K, ...args: Args) => R) | undefined,
  ): this;
  set({ name }: { name: string }, value: unknown): this {
    this.#assertMutable();
    const expected =
      name === Slots.pkeyCtrl.name ? 'object' : name === Slots.oldFormat.name ? 'string' : 'function';
    // A pack that replaces sign or verify, and knows nothing of streams, must not be bypassed for them.
    const twin = `${name}Stream`;
    if (Object.hasOwn(Slots, twin) && this.#slots.has(twin)) {
      this.#emptied.set(twin, this.#slots.get(twin));
      this.#slots.delete(twin);
    }
    this.#emptied.delete(name);
    if (value === undefined) this.#slots.delete(name);
    else if (typeof value === expected)
      this.#slots.set(name, expected === 'object' ? Object.freeze({ ...value }) : value);
    else throw new KeyslotError('INVALID_ARGUMENT', `The slot ${name} takes a value of type ${expected}.`);
    return this;
  }

  /** Takes every slot of `source`, and keeps this method's identity. */
  copyFrom(source: KeyMethod<K>): this {
    this.#assertMutable();
    this.#slots = new Map(source.slotNames.map((name) => [name, source.get({ name, custom: true })]));
    return this;
  }

  /** Drops the slots of a method that is not registered. */
  free(): void {
    if (!Object.isFrozen(this)) this.#slots.clear();
  }

  setPublic(slots: {
    decode: SlotTypes<K>['pubDecode'];
    encode: SlotTypes<K>['pubEncode'];
    cmp?: SlotTypes<K>['pubCmp'];
    print?: SlotTypes<K>['pubPrint'];
    size?: SlotTypes<K>['pkeySize'];
    bits?: SlotTypes<K>['pkeyBits'];
  }): this {
    return this.#fill(slots, {
      decode: 'pubDecode',
      encode: 'pubEncode',
      cmp: 'pubCmp',
      print: 'pubPrint',
      size: 'pkeySize',
      bits: 'pkeyBits',
    });
  }

  setPrivate(slots: {
    decode: SlotTypes<K>['privDecode'];
    encode: SlotTypes<K>['privEncode'];
    print?: SlotTypes<K>['privPrint'];
  }): this {
    return this.#fill(slots, { decode: 'privDecode', encode: 'privEncode', print: 'privPrint' });
  }

  setParam(slots: {
    decode?: SlotTypes<K>['paramDecode'];
    encode?: SlotTypes<K>['paramEncode'];
    missing?: SlotTypes<K>['paramMissing'];
    copy?: SlotTypes<K>['paramCopy'];
    cmp?: SlotTypes<K>['paramCmp'];
    print?: SlotTypes<K>['paramPrint'];
  }): this {
    return this.#fill(slots, {
      decode: 'paramDecode',
      encode: 'paramEncode',
      missing: 'paramMissing',
      copy: 'paramCopy',
      cmp: 'paramCmp',
      print: 'paramPrint',
    });
  }

  setItem(slots: { sign?: SlotTypes<K>['itemSign']; verify?: SlotTypes<K>['itemVerify'] }): this {
    return this.#fill(slots, { sign: 'itemSign', verify: 'itemVerify' });
  }

  setSiginf(describe: SlotTypes<K>['siginfSet']): this {
    return this.set(Slots.siginfSet, describe);
  }

  setFree(free: SlotTypes<K>['pkeyFree']): this {
    return this.set(Slots.pkeyFree, free);
  }

  setCtrl(controls: SlotTypes<K>['pkeyCtrl']): this {
    return this.set(Slots.pkeyCtrl, controls);
  }

  setCheck(check: SlotTypes<K>['pkeyCheck']): this {
    return this.set(Slots.pkeyCheck, check);
  }

  setPublicCheck(check: SlotTypes<K>['pkeyPublicCheck']): this {
    return this.set(Slots.pkeyPublicCheck, check);
  }

  setParamCheck(check: SlotTypes<K>['pkeyParamCheck']): this {
    return this.set(Slots.pkeyParamCheck, check);
  }

  setSecurityBits(securityBits: SlotTypes<K>['pkeySecurityBits']): this {
    return this.set(Slots.pkeySecurityBits, securityBits);
  }

  setSetPrivKey(fromRaw: SlotTypes<K>['setPrivKey']): this {
    return this.set(Slots.setPrivKey, fromRaw);
  }

  setSetPubKey(fromRaw: SlotTypes<K>['setPubKey']): this {
    return this.set(Slots.setPubKey, fromRaw);
  }

  setGetPrivKey(toRaw: SlotTypes<K>['getPrivKey']): this {
    return this.set(Slots.getPrivKey, toRaw);
  }

  setGetPubKey(toRaw: SlotTypes<K>['getPubKey']): this {
    return this.set(Slots.getPubKey, toRaw);
  }

  #fill(values: unknown, slotOf: Readonly<Record<string, SlotName>>): this {
    checkOptions(
      values,
      Object.keys(slotOf),
      `the slots of ${this.pemStr ?? 'an alias'}`,
      'INVALID_ARGUMENT',
    );
    for (const [field, name] of Object.entries(slotOf)) this.set(Slots[name], values[field] as undefined);
    return this;
  }

  #assertMutable(): void {
    if (!Object.isFrozen(this)) return;
    const message = `The method ${this.pemStr ?? this.id} is registered and cannot change. Use copyFrom on a new one.`;
    throw new KeyslotError('LOCKED', message);
  }
}

/** A slot that the operation cannot do without. `ability` completes "RSA keys cannot …". */
export function requireSlot<Name extends SlotName>(
  method: KeyMethod,
  slot: Slot<Name>,
  ability: string,
): SlotTypes<unknown>[Name] {
  const value = method.get(slot);
  if (value !== undefined) return value;
  throw new KeyslotError('UNSUPPORTED_OPERATION', `${nameOf(method)} keys cannot ${ability}.`);
}

export function nameOf(method: KeyMethod): string {
  return method.pemStr ?? `alias ${method.id}`;
}
