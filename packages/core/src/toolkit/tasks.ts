import { pause } from '../platform/pause.js';

export { pause };

// Slow work, written once as a generator, and then run either at once or without stalling the thread.

/** Work that has a synchronous form and an asynchronous one. */
export interface Step {
  readonly now: () => unknown;
  readonly later: () => Promise<unknown>;
}

/** A generator that yields nothing wherever it may pause, and uses `either` for what the platform does. */
export type Task<T> = Generator<Step | undefined, T, unknown>;

const SLICE_MS = 4;

/** Use it as `yield* either(…)`. */
export function* either<T>(now: () => T, later: () => Promise<T>): Task<T> {
  return (yield { now, later }) as T;
}

/** Runs a task to its end on the calling thread. */
export function runNow<T>(task: Task<T>): T {
  let next = task.next();
  while (!next.done) {
    let answer: unknown;
    try {
      answer = next.value?.now();
    } catch (error) {
      next = task.throw(error);
      continue;
    }
    next = task.next(answer);
  }
  return next.value;
}

/** A synchronous function that carries its task, for a format's `write`. Core can pause it, and any other caller gets the result. */
export function pausable<Args extends unknown[], T>(
  task: (...given: Args) => Task<T>,
): (...given: Args) => T {
  return Object.assign((...given: Args) => runNow(task(...given)), { task });
}

/** Runs a task in slices of a few milliseconds. */
export async function run<T>(task: Task<T>): Promise<T> {
  let deadline = 0;
  let next = task.next();
  while (!next.done) {
    let answer: unknown;
    try {
      if (next.value) {
        answer = await next.value.later();
        deadline = 0;
      } else if (Date.now() >= deadline) {
        await pause();
        deadline = Date.now() + SLICE_MS;
      }
    } catch (error) {
      next = task.throw(error);
      continue;
    }
    next = task.next(answer);
  }
  return next.value;
}

/** Applies `round` to its own result `count` times, as key derivations do with a hash. */
export function* repeat<T>(count: number, start: T, round: (value: T) => T): Task<T> {
  let value = start;
  for (let i = 0; i < count; i++) {
    if (i % 64 === 63) yield;
    value = round(value);
  }
  return value;
}
