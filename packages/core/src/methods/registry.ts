import { KeyslotError, quote } from '../errors.js';
import { defineToken, type Injector } from '../services/injector.js';
import { Declarations } from './declarations.js';
import { MethodFlags } from './identity.js';
import { KeyMethod } from './key-method.js';
import { type Extend, Extension, stagesOf, withEngines } from './layers.js';
import { assertNoDuplicate, MethodTable, type Registration } from './method-table.js';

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

const EXTENSIONS = defineToken<Extension>('extensions');
const STANDARD_TIER = defineToken<Registration>('methods.standard');
const APPLICATION_TIER = defineToken<Registration>('methods.application');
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
export class Registry extends Declarations implements Iterable<KeyMethod> {
  readonly #injector: Injector;
  readonly #currentPack: () => string | undefined;
  /** @internal */
  readonly loadedPacks: string[] = [];
  readonly #tables;
  readonly #activeMethods;

  /** @internal */
  constructor(injector: Injector, currentPack: () => string | undefined) {
    super(injector, currentPack);
    this.#injector = injector;
    this.#currentPack = currentPack;
    this.#activeMethods = injector.cached(() => this.#findActiveMethods());
    this.#tables = injector.cached(() => {
      const stages = new Map<KeyMethod, KeyMethod[]>();
      const extended = (registrations: readonly Registration[], extensions: readonly Extension[]) =>
        new MethodTable(
          registrations.map(({ method: registered, owner }) => {
            const all = stagesOf(registered, extensions);
            const method = all.at(-1) ?? registered;
            stages.set(method, all);
            return { method, owner };
          }),
        );
      const extensions = injector.all(EXTENSIONS);
      const standard = extended(injector.all(STANDARD_TIER), extensions);
      // The application's method shadows a pack's, and so also what other packs added to that.
      const application = extended(
        injector.all(APPLICATION_TIER),
        extensions.filter(({ pack }) => pack === undefined),
      );
      const listed = [...standard.sorted, ...application.sorted];
      const combined = new Map<KeyMethod, KeyMethod>();
      return { standard, application, listed, stages, combined, engines: injector.all(ENGINES) };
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

  /** Adds to the method with a pemStr, whichever pack registers it and whenever. Several extensions apply in order. */
  extend(algorithm: string, extend: Extend): void {
    const pack = this.#currentPack();
    if (
      typeof algorithm !== 'string' ||
      typeof extend !== 'function' ||
      (pack === undefined && !this.findStr(algorithm))
    )
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        'extend takes the name of a method, and a function that sets its slots.',
      );
    const extension = new Extension(algorithm, extend, pack);
    const base = this.findStr(algorithm);
    // At once where it can be, so that one which throws is not kept.
    if (base) extension.appliedTo(base);
    this.#injector.add(EXTENSIONS, extension);
  }

  /** Which pack extends which algorithm, in order. The application's have no pack. */
  extensions(): { algorithm: string; pack: string | undefined }[] {
    return this.#injector.all(EXTENSIONS).map(({ algorithm, pack }) => ({ algorithm, pack }));
  }

  /** Registers an engine and freezes its methods. The changes of several combine, and the newest wins a slot. */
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
    const { engines, stages, combined } = this.#tables();
    const plain = registered && { method: registered, engine: undefined };
    if (engines.length === 0) return plain;
    const offers = engines.flatMap(({ engine, table }) => {
      const direct =
        'oid' in query
          ? table.byOid.get(query.oid)
          : 'id' in query
            ? table.byId.get(query.id)
            : table.byName.get(query.name.toUpperCase());
      const method =
        direct ?? (registered && (table.byId.get(registered.id) ?? table.byOid.get(registered.oid ?? '')));
      return method ? { method, engine } : [];
    });
    const newest = offers.pop();
    if (!newest || !registered) return newest ?? plain;
    const older = offers.map(({ method }) => method);
    const method =
      combined.get(newest.method) ?? withEngines(stages.get(registered) ?? [], older, newest.method);
    combined.set(newest.method, method);
    return { method, engine: newest.engine };
  }

  /** The method that reading would use for each algorithm name, those of engines included. */
  activeMethods(): KeyMethod[] {
    return [...this.#activeMethods()];
  }

  #findActiveMethods(): KeyMethod[] {
    const { listed, engines } = this.#tables();
    const all = [...listed, ...engines.toReversed().flatMap(({ table }) => table.sorted)].map(
      ({ method }) => method,
    );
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
