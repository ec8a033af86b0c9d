import { equal, toHex } from '../bytes/bytes.js';
import { decodePkcs8 } from '../envelope/pkcs8.js';
import { hasCode, messageOf } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { ExportOptions } from '../key/export-options.js';
import type { Key } from '../key/key.js';
import { createKeyslot, type Keyslot } from '../keyslot.js';
import type { KeyMethod } from '../methods/key-method.js';
import { type SlotName, Slots } from '../methods/slots.js';
import type { PackEntry } from '../pack.js';
import { DEFAULT_LIMITS } from '../settings/limits.js';
import type { VerifyFileOptions } from '../signing/types.js';
import type { Input } from '../text/input.js';

// Long enough that a match is no accident.
const WINDOW_DIGITS = 16;

/** What the conformance kit tests. */
export interface ConformanceOptions {
  pack: PackEntry;
  /** Keys, parameters or self-signed certificates, best made by another implementation. Each method needs one. */
  samples: readonly Input[];
  /** Packs that the samples need besides, as a format's need their algorithms. */
  otherPacks?: readonly PackEntry[];
  /** For encrypted samples. */
  passphrase?: string | readonly string[];
  /** For a pack that adds formats: export options that it answers. Those that it declares are tried anyway. */
  writes?: readonly ExportOptions[];
  /** For a pack that adds a signature format: signatures from another implementation, with what `verifyFile` needs. One that `isBad` must be refused. */
  signatures?: readonly (VerifyFileOptions & { file: string | Uint8Array; isBad?: boolean })[];
  /** Names of methods to leave out, such as very slow ones. */
  skip?: readonly string[];
}

/** A fresh instance with the pack, and its samples read. */
export interface Subject {
  readonly options: ConformanceOptions;
  readonly keys: Keyslot;
  /** The pack's own methods. */
  readonly methods: readonly KeyMethod[];
  readonly entries: readonly Entry[];
  readonly samples: readonly Key[];
}

/** One promise that packs make. `test` throws if it is broken. */
export interface Expectation {
  readonly promise: string;
  test(subject: Subject): unknown;
}

export async function loadSubject(options: ConformanceOptions): Promise<Subject> {
  const { pack, otherPacks = [], skip = [] } = options;
  const keys = createKeyslot({ packs: [...otherPacks, pack] });
  const methods = keys.registry
    .activeMethods()
    .filter(
      (method) => keys.registry.ownerOf(method) === keys.packs.at(-1) && !skip.includes(method.pemStr ?? ''),
    );
  const entries: Entry[] = [];
  for (const [index, sample] of options.samples.entries()) {
    for (const entry of await keys.unlock(sample, options.passphrase)) {
      if (entry.error)
        throw new Error(`samples[${index}] cannot be read. ${entry.error.message}`, { cause: entry.error });
      if (!skip.includes(entry.key?.algorithm ?? '')) entries.push(entry);
    }
  }
  return { options, keys, methods, entries, samples: entries.flatMap(({ key }) => key ?? []) };
}

export function demand(condition: boolean, complaint: string): asserts condition {
  if (!condition) throw new Error(complaint);
}

export function fills({ method }: Key, ...slots: SlotName[]): boolean {
  return slots.every((slot) => method.get(Slots[slot]) !== undefined);
}

/** A promise about each sample. A failure says which. */
export function ofEachKey(
  promise: string,
  applies: (key: Key) => boolean,
  test: (key: Key, subject: Subject) => unknown,
): Expectation {
  return {
    promise,
    async test(subject) {
      for (const key of subject.samples.filter(applies)) {
        try {
          await test(key, subject);
        } catch (error) {
          throw new Error(`With the ${key.algorithm} ${key.type} sample: ${messageOf(error)}`, {
            cause: error,
          });
        }
      }
    },
  };
}

export const isPrivate = (key: Key): boolean => key.type === 'private';
export const hasPublic = (key: Key): boolean => key.type !== 'parameters';

export function derOf(key: Key, options: ExportOptions = {}): Uint8Array {
  return key.export({ ...options, format: 'der' });
}

/** Compares what is written, so that a broken `pubCmp` cannot hide another fault. */
export function isSame(a: Key, b: Key): boolean {
  return equal(derOf(a, { canonical: true }), derOf(b, { canonical: true }));
}

/** The result, or `undefined` if the pack properly declines. */
export function unlessUnsupported<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (hasCode(error, 'UNSUPPORTED_OPERATION')) return undefined;
    throw error;
  }
}

/** A pack may decline for some keys, as EC does on the SM2 curve. */
export async function unlessDeclined<T>(signing: Promise<T>): Promise<T | undefined> {
  return signing.catch((error: unknown) => {
    if (hasCode(error, 'UNSUPPORTED_OPERATION')) return undefined;
    throw error;
  });
}

/** The bytes one at a time, in a buffer that is used again. */
export async function* trickle(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  const chunk = new Uint8Array(1);
  for (const byte of bytes) yield await Promise.resolve(chunk.fill(byte));
}

export function flipBit(bytes: Uint8Array, index: number): Uint8Array {
  return bytes.map((byte, i) => (i === index ? byte ^ 1 : byte));
}

/** Pieces, in hexadecimal, of what the private encoding has and the public one lacks. */
export function secretWindows(key: Key): string[] {
  const known = toHex(derOf(key, { type: 'spki', canonical: true }));
  const secret = toHex(decodePkcs8(derOf(key, { canonical: true }), DEFAULT_LIMITS).key);
  const windows = secret.match(new RegExp(`.{${WINDOW_DIGITS}}`, 'g')) ?? [];
  // Framing around a public value is no secret, so both halves of a window must be unknown.
  return windows.filter((window) => !known.includes(window.slice(0, 8)) && !known.includes(window.slice(8)));
}
