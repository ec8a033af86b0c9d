import type { DependencyContainer } from 'tsyringe';
import { container } from '#container';
import { KeyslotError } from '../errors.js';

/** Names something of type `T` in an instance's container. */
export interface Token<T> {
  readonly id: symbol;
  /** Carries the type only. */
  readonly type?: T;
}

/** Tokens are registered symbols, so that a pack bound to another copy of core means the same thing. */
export function defineToken<T>(name: string): Token<T> {
  return Object.freeze({ id: Symbol.for(`keyslot.${name}`) });
}

// A child of the global container would depend on the application, which may dispose of that one.
const Container = container.constructor as new () => DependencyContainer;

/**
 * One instance's tsyringe container. tsyringe cannot take a registration back,
 * so what a pack adds waits in `pending` until the pack has finished.
 */
export class Injector {
  readonly #container = new Container();
  #pending: Map<symbol, unknown[]> | undefined;
  readonly #resolved = new Map<symbol, unknown[]>();
  #version = 0;
  #locked = false;

  add<T>({ id }: Token<T>, value: T): void {
    this.assertUnlocked();
    if (value === undefined || value === null)
      throw new KeyslotError('INVALID_ARGUMENT', `The service ${id.description ?? ''} needs a value.`);
    if (this.#pending) this.#pending.set(id, [...(this.#pending.get(id) ?? []), value]);
    else this.#commit(id, value);
    this.#version++;
  }

  /** Everything added under a token, oldest first. */
  all<T>({ id }: Token<T>): T[] {
    // Packs ask once for each thing that they add, and resolving is slow enough to show at start-up.
    const committed =
      this.#resolved.get(id) ?? (this.#container.isRegistered(id) ? this.#container.resolveAll(id) : []);
    this.#resolved.set(id, committed);
    return committed.concat(this.#pending?.get(id) ?? []) as T[];
  }

  /** The newest value under a token. */
  resolve<T>({ id }: Token<T>): T {
    const pending = this.#pending?.get(id);
    if (pending) return pending.at(-1) as T;
    if (this.#container.isRegistered(id)) return this.#container.resolve<T>(id);
    throw new KeyslotError('INVALID_ARGUMENT', `Nothing provides the service ${id.description ?? ''}.`);
  }

  /** Keeps what `work` adds only if it returns. */
  atomically(work: () => void): void {
    const pending = (this.#pending = new Map<symbol, unknown[]>());
    try {
      work();
    } finally {
      this.#pending = undefined;
      this.#version++;
    }
    for (const [id, values] of pending) for (const value of values) this.#commit(id, value);
  }

  /** A getter that resolves once, and again only after the container changes. */
  cached<T>(compute: () => T): () => T {
    let cache: { version: number; value: T } | undefined;
    return () => {
      if (cache?.version !== this.#version) cache = { version: this.#version, value: compute() };
      return cache.value;
    };
  }

  lock(): void {
    this.#locked = true;
  }

  assertUnlocked(): void {
    if (!this.#locked) return;
    throw new KeyslotError('LOCKED', 'The registry is locked. Make changes before calling registry.lock().');
  }

  #commit(id: symbol, value: unknown): void {
    this.#container.register(id, { useValue: value });
    this.#resolved.delete(id);
  }
}
