import type { ExportOptions } from '../key/export-options.js';
import type { Key } from '../key/key.js';
import type { KeyAttributes } from '../key/state.js';
import { defineToken } from '../services/injector.js';
import type { Services } from '../services/services.js';
import type { BinaryBlock, Block } from '../text/block.js';
import type { Repair } from '../warnings.js';
import type { Entry, Lock } from './entry.js';

/** What core offers a format while it reads. */
export interface ReadContext {
  readonly services: Services;
  /** Reads what the format has unwrapped, through every format. Faults come back as entries. */
  read(block: Block, attributes?: KeyAttributes): Entry[];
  /** The entry for a private key that needs a passphrase. */
  locked(format: string, lock: Lock): Entry;
  /** Reports a flaw that was read past. Throws in strict mode. */
  readonly repair: Repair;
  /** Reports a repair unless the block has no label or one of `labels`. */
  expectLabel(block: BinaryBlock, ...labels: string[]): void;
}

/** What core offers a format while it writes. */
export interface WriteContext {
  readonly services: Services;
  /** The DER that the options ask for, before any encryption. */
  plaintext(): Uint8Array;
}

/** A way of storing keys that a pack adds to core's own. */
export interface Format {
  readonly name: string;
  /** The entries in a block, or `undefined` if it is not in this format. */
  read?(block: Block, context: ReadContext): Entry[] | undefined;
  /** Whether a line of text is wholly this format's. Clean-up then looks for no PEM, JWK or base64 inside it. */
  ownsLine?(line: string): boolean;
  /** The exported key, or `undefined` if the options ask for something else. */
  write?(key: Key, options: ExportOptions, context: WriteContext): string | Uint8Array | undefined;
  /** Whether `write` honours `passphrase`. Only such formats are asked when there is one. */
  readonly encrypts?: boolean;
}

export const FORMATS = defineToken<Format>('formats');
