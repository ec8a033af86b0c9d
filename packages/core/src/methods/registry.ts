import { KeyslotError, quote } from '../errors.js';
import { defineToken, type Injector } from '../services/injector.js';
import { MethodFlags } from './identity.js';
import { KeyMethod } from './key-method.js';
import { assertNoDuplicate, MethodTable, type Registration } from './method-table.js';
import { DeclaredOptions, type OptionNames } from './option-names.js';
import type { SignatureAlgorithm } from './signing.js';

/** A named set of methods that take over from the registered ones, as an HSM's would. */
export interface Engine {
  readonly name: string;
  /** `KeyMethod`s, whatever their key data. */
  readonly methods: readonly Pick<KeyMethod, 'getInfo' | 'slotNames'>[];
}

/** The answer of a look-up that consults engines. */
export interface MethodLookup {
  method: KeyMethod;
  engine: Engine | undefined;
}

/** A second identity for a method. */
export interface AliasOptions {
  id?: number;
  oid?: string;
  /** The id or pemStr of the method that the alias stands for. */
  base: number | string;
}

const OPTIONS = defineToken<OptionNames>('options');
const STANDARD_TIER = defineToken<Registration>('methods.standard');
const APPLICATION_TIER = defineToken<Registration>('methods.application');
const SIGNATURES = defineToken<{ signature: SignatureAlgorithm; pack: string | undefined }>('signatures');
const ENGINES = defineToken<{ engine: Engine; table: MethodTable }>('engines');

function isAlias(method: KeyMethod): boolean {
  return (method.flags & MethodFlags.ALIAS) !== 0;
}

function assertMethod(method: unknown): asserts method is KeyMethod {
  // Not instanceof: a pack may be bound to another copy of core.
  if (typeof (method as Partial<KeyMethod> | undefined)?.getInfo === 'function') return;
  throw new KeyslotError('INVALID_ARGUMENT', 'Expected a method made with new KeyMethod().');
}

/**
 * An instance's methods. What packs add at start-up is the standard tier;
 * what the application adds afterwards is the application tier, and shadows it.
 */
export class Registry implements Iterable<KeyMethod> {
  readonly #injector: Injector;
  readonly #currentPack: () => string | undefined;
  readonly #tables;
  readonly #optionNames;
  readonly #activeMethods;

  /** @internal */
  constructor(injector: Injector, currentPack: () => string | undefined) {
    this.#injector = injector;
    this.#currentPack = currentPack;
    this.#optionNames = injector.cached(() => new DeclaredOptions(injector.all(OPTIONS)));
    this.#activeMethods = injector.cached(() => this.#findActiveMethods());
    this.#tables = injector.cached(() => {
      const standard = new MethodTable(injector.all(STANDARD_TIER));
      const application = new MethodTable(injector.all(APPLICATION_TIER));
      const listed = [...standard.sorted, ...application.sorted];
      const signatures = new Map(injector.all(SIGNATURES).map(({ signature }) => [signature.oid, signature]));
      return { standard, application, listed, signatures, engines: injector.all(ENGINES).reverse() };
    });
  }

  /** Registers a method and freezes it. */
  add0<K>(method: KeyMethod<K>): void {
    this.#injector.assertUnlocked();
    assertMethod(method);
    const pack = this.#currentPack();
    const tier = pack === undefined ? APPLICATION_TIER : STANDARD_TIER;
    const registration = { method, owner: pack ?? 'the application' };
    assertNoDuplicate(this.#injector.all(tier), registration);
    if (isAlias(method)) this.#assertNoCycle(method);
    Object.freeze(method);
    this.#injector.add(tier, registration);
  }

  /** Makes another id or OID stand for a method. */
  addAlias({ id, oid, base }: AliasOptions): void {
    const baseId = typeof base === 'string' ? this.findStr(base)?.id : base;
    if (baseId === undefined) {
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `No method is named ${quote(base)}. Add it before its aliases.`,
      );
    }
    this.add0(new KeyMethod({ id, oid, baseId, flags: MethodFlags.ALIAS }));
  }

  /** Declares a signature OID, as `OBJ_add_sigid` does. When signing, the first that fits is used. */
  addSignature(signature: SignatureAlgorithm): void {
    const pack = this.#currentPack();
    const rival = this.#injector.all(SIGNATURES).find((known) => known.signature.oid === signature.oid);
    if (rival && pack !== undefined) {
      const message = `${pack} cannot declare the signature ${signature.oid}: ${rival.pack ?? ''} already has. Load only one of them.`;
      throw new KeyslotError('DUPLICATE_METHOD', message);
    }
    this.#injector.add(SIGNATURES, { signature: Object.freeze({ ...signature }), pack });
  }

  /** The declaration of a signature OID. The application's wins over a pack's. */
  findSignature(oid: string): SignatureAlgorithm | undefined {
    return this.#tables().signatures.get(oid);
  }

  /** Every declared signature OID. */
  signatures(): SignatureAlgorithm[] {
    return [...this.#tables().signatures.values()];
  }

  /** Declares options that a pack's slots or formats take. */
  addOptions(names: OptionNames): void {
    this.#injector.add(OPTIONS, names);
  }

  /** @internal */
  optionNames(): DeclaredOptions {
    return this.#optionNames();
  }

  /** Registers an engine and freezes its methods. The newest engine wins. */
  addEngine(engine: Engine): void {
    this.#injector.assertUnlocked();
    const registrations: Registration[] = [];
    for (const method of engine.methods) {
      assertMethod(method);
      const registration = { method, owner: `the engine ${engine.name}` };
      assertNoDuplicate(registrations, registration);
      registrations.push(registration);
    }
    for (const { method } of registrations) Object.freeze(method);
    this.#injector.add(ENGINES, { engine, table: new MethodTable(registrations) });
  }

  /** Makes every later change to this instance throw `LOCKED`. */
  lock(): void {
    this.#injector.lock();
  }

  /** The number of entries in both tiers, aliases and shadowed methods included. */
  getCount(): number {
    return this.#tables().listed.length;
  }

  /** The entry at `index`: the standard tier, then the application tier, each sorted by id. */
  get0(index: number): KeyMethod | undefined {
    return this.#tables().listed[index]?.method;
  }

  *[Symbol.iterator](): Iterator<KeyMethod> {
    for (const { method } of this.#tables().listed) yield method;
  }

  /** The name of the pack that registered an entry, or "the application". */
  ownerOf(method: KeyMethod): string | undefined {
    return this.#tables().listed.find((registration) => registration.method === method)?.owner;
  }

  /** The method with an id, following aliases. */
  find(id: number): KeyMethod | undefined {
    let method = this.#entry(id);
    while (method && isAlias(method)) method = this.#entry(method.baseId);
    return method;
  }

  /** The method with an OID, following aliases. */
  findOid(oid: string): KeyMethod | undefined {
    const { application, standard } = this.#tables();
    const entry = application.byOid.get(oid) ?? standard.byOid.get(oid);
    return entry && this.find(entry.id);
  }

  /** The method with a pemStr, in any case. */
  findStr(name: string): KeyMethod | undefined {
    const { application, standard } = this.#tables();
    return application.byName.get(name.toUpperCase()) ?? standard.byName.get(name.toUpperCase());
  }

  /** Looks up an id, OID or name as reading does: an engine's method wins over the registered one. */
  findWithEngine(query: { id: number } | { oid: string } | { name: string }): MethodLookup | undefined {
    const registered =
      'oid' in query
        ? this.findOid(query.oid)
        : 'id' in query
          ? this.find(query.id)
          : this.findStr(query.name);
    for (const { engine, table } of this.#tables().engines) {
      const direct =
        'oid' in query
          ? table.byOid.get(query.oid)
          : 'id' in query
            ? table.byId.get(query.id)
            : table.byName.get(query.name.toUpperCase());
      const method =
        direct ?? (registered && (table.byId.get(registered.id) ?? table.byOid.get(registered.oid ?? '')));
      if (method) return { method, engine };
    }
    return registered && { method: registered, engine: undefined };
  }

  /** The method that reading would use for each algorithm name, those of engines included. */
  activeMethods(): KeyMethod[] {
    return [...this.#activeMethods()];
  }

  #findActiveMethods(): KeyMethod[] {
    const { listed, engines } = this.#tables();
    const all = [...listed, ...engines.flatMap(({ table }) => table.sorted)].map(({ method }) => method);
    const active = all.map(
      ({ id, oid }) => this.findWithEngine(oid === undefined ? { id } : { oid })?.method,
    );
    return [...new Set(active)].filter((method) => method !== undefined);
  }

  #entry(id: number): KeyMethod | undefined {
    const { application, standard } = this.#tables();
    return application.byId.get(id) ?? standard.byId.get(id);
  }

  #assertNoCycle(alias: KeyMethod): void {
    for (let step: KeyMethod | undefined = alias; step && isAlias(step); step = this.#entry(step.baseId)) {
      if (step.baseId !== alias.id) continue;
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `The alias ${alias.id} would lead back to itself. Give it another base.`,
      );
    }
  }
}
