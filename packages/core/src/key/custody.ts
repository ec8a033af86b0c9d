import { asKeyslotError, KeyslotError } from '../errors.js';
import { nameOf } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { KeyState } from './state.js';

/** Holds a key's state until it is freed. Work that is under way finishes first, or it would go on with a key of zeros. */
export class Custody {
  readonly #method: KeyState['method'];
  #state: KeyState | undefined;
  #users = 0;

  constructor(state: KeyState) {
    this.#method = state.method;
    this.#state = state;
  }

  get state(): KeyState {
    if (this.#state) return this.#state;
    throw new KeyslotError(
      'KEY_FREED',
      `This ${nameOf(this.#method)} key has been freed. Read it again to use it.`,
    );
  }

  async lend<T>(activity: string, work: (state: KeyState) => Promise<T>): Promise<T> {
    const { state } = this;
    this.#users++;
    try {
      return await work(state);
    } catch (error) {
      throw asKeyslotError(error, activity);
    } finally {
      if (--this.#users === 0 && !this.#state) zero(state);
    }
  }

  free(): void {
    const state = this.#state;
    this.#state = undefined;
    if (state && this.#users === 0) zero(state);
  }
}

function zero({ method, data, source, signer }: KeyState): void {
  signer?.onFree?.();
  method.get(Slots.pkeyFree)?.(data);
  source?.fill(0);
}
