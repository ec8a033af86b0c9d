import { KeyslotError, messageOf } from '../errors.js';
import { KeyMethod, nameOf } from './key-method.js';
import { Slots } from './slots.js';

// A method in use is the registered one, then its extensions in order, then what each engine changed.

/** Adds to another pack's method. `method` starts as a copy of `base`, whose slots the new ones may call. */
export type Extend = (method: KeyMethod, base: KeyMethod) => void;

function slotOf(method: KeyMethod, name: string): unknown {
  return method.get({ name, custom: true });
}

function copyOf(method: KeyMethod): KeyMethod {
  return new KeyMethod(method).copyFrom(method);
}

export class Extension {
  readonly algorithm: string;
  /** The pack that added it, or none for the application. */
  readonly pack: string | undefined;
  readonly #extend: Extend;
  // Keys hold their method, so one base must always give the same result.
  readonly #results = new WeakMap<KeyMethod, KeyMethod>();

  constructor(algorithm: string, extend: Extend, pack: string | undefined) {
    this.algorithm = algorithm.toUpperCase();
    this.#extend = extend;
    this.pack = pack;
  }

  appliedTo(base: KeyMethod): KeyMethod {
    const known = this.#results.get(base);
    if (known) return known;
    const method = copyOf(base);
    try {
      this.#extend(method, base);
    } catch (cause) {
      const message = `${this.pack ?? 'The application'} failed to extend ${nameOf(base)}: ${messageOf(cause)}`;
      throw new KeyslotError('CONFIG', message, { pack: this.pack, cause });
    }
    this.#results.set(base, Object.freeze(method) as KeyMethod);
    return method;
  }
}

/** A method as it was registered, and after each extension. */
export function stagesOf(method: KeyMethod, extensions: readonly Extension[]): KeyMethod[] {
  const stages = [method];
  for (const extension of extensions)
    if (extension.algorithm === method.pemStr?.toUpperCase())
      stages.push(extension.appliedTo(stages.at(-1) ?? method));
  return stages;
}

/** The slots that an engine set or emptied, as opposed to those that it copied from some stage. */
function changesIn(engine: KeyMethod, stages: readonly KeyMethod[]): string[] {
  const names = new Set([...engine.slotNames, ...(stages[0]?.slotNames ?? [])]);
  return [...names].filter((name) => !stages.some((stage) => slotOf(stage, name) === slotOf(engine, name)));
}

/** Lays each engine's changes over the last stage, the oldest engine first. One with key data of its own combines with nothing. */
export function withEngines(
  stages: readonly KeyMethod[],
  older: readonly KeyMethod[],
  newest: KeyMethod,
): KeyMethod {
  const sharesData = (engine: KeyMethod) =>
    !changesIn(engine, stages).some(
      (name) => name === Slots.pubDecode.name || name === Slots.privDecode.name,
    );
  const top = stages.at(-1);
  if (!top || !sharesData(newest)) return newest;
  const values = new Map(top.slotNames.map((name) => [name, slotOf(top, name)]));
  for (const engine of [...older.filter(sharesData), newest])
    for (const name of changesIn(engine, stages)) values.set(name, slotOf(engine, name));
  const missing = [...values].filter(([name, value]) => value !== slotOf(newest, name));
  if (missing.length === 0) return newest;
  const combined = copyOf(newest);
  for (const [name, value] of missing) combined.set({ name, custom: true }, value as undefined);
  return Object.freeze(combined) as KeyMethod;
}
