import type { ExportOptions } from '../key/export-options.js';
import type { Key } from '../key/key.js';
import type { Mark } from '../key/mark.js';
import type { KeyAttributes } from '../key/state.js';
import type { OptionSpec } from '../methods/option-names.js';
import { defineToken } from '../services/injector.js';
import type { Services } from '../services/services.js';
import type { BinaryBlock, Block } from '../text/block.js';
import type { Task } from '../toolkit/tasks.js';
import type { Repair, Warning } from '../warnings.js';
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
  /** The DER that the options ask for, before any encryption. Of a bundle, it is by default the first key's. */
  plaintext(key?: Key): Uint8Array;
  /** Call with a detail that the format drops, as in "its comment". It throws unless `allowLoss` is set. */
  readonly lose: (what: string) => void;
  /** Tells `onWarning`. */
  readonly warn: (warning: Warning) => void;
}

/** Something that a format writes. `export`, `keyslot convert`, `keyslot list` and their messages follow from it. */
export interface Output {
  /** The `format` of `export`, and the value of `--to`. */
  readonly format: string;
  /** One short line. */
  readonly help: string;
  /** By default private and public keys. If it holds no private keys, it is handed their public halves. */
  readonly holds?: readonly ('private' | 'public' | 'parameters' | 'certificate')[];
  /** The only algorithms whose keys it holds, by name. Core refuses any other. */
  readonly algorithms?: readonly string[];
  /** Whether one file holds several keys, or several public ones. Without `writeAll`, the texts that `write` gives are joined. */
  readonly several?: boolean | 'public';
  readonly needsPassphrase?: boolean;
  /** The names of the marks that it writes, for each thing that it holds. Core refuses to drop any other, or warns. */
  readonly keeps?: Readonly<Partial<Record<'private' | 'public' | 'certificate', readonly string[]>>>;
  /** Its own options, which become flags. The format must check their values. */
  readonly options?: Readonly<Record<string, OptionSpec>>;
  /** Those that go only with a passphrase. */
  readonly encryptOptions?: Readonly<Record<string, OptionSpec>>;
}

/** What goes into one file, in the order given. */
export interface Bundle {
  readonly keys: readonly Key[];
  /** Empty unless the output holds certificates. One whose algorithm is unknown has no key. */
  readonly certificates: readonly {
    readonly der: Uint8Array;
    readonly key?: Key;
    readonly alias?: string;
    /** Those that the output `keeps`. */
    readonly marks?: readonly Mark[];
  }[];
}

/** Text, bytes, or plain data that the command writes as JSON. */
export type Written = string | Uint8Array | object;

/** A caller of `write` that expects only text or bytes, as all formats once gave, may say so without a cast. */
type WriteResult = Written | Task<Written | undefined> | undefined;

/** A part of a text that a format takes for its own, from the offset `start` up to `end`. */
export interface Claim {
  readonly start: number;
  readonly end: number;
  /** True if it is usually part of a larger document, so that text around it is no repair. */
  readonly inDocument?: boolean;
}

/** A way of storing keys that a pack adds to core's own. */
export interface Format {
  readonly name: string;
  /** The entries in a block, or `undefined` if it is not in this format. */
  read?(block: Block, context: ReadContext): Entry[] | undefined;
  /**
   * The parts of a text that are this format's, comments and all. Each comes to `read` as a block, and nothing else is
   * looked for inside it. It must take linear time. Without it, `read` is offered all text that nothing else claims.
   */
  claim?(text: string): Iterable<Claim>;
  /** A simpler `claim`: whether a line is wholly this format's. A run of such lines stays together. */
  ownsLine?(line: string): boolean;
  /** What it writes, and is then only asked for. A format that leaves this out is asked for everything. */
  readonly writes?: readonly Output[];
  /* eslint-disable @typescript-eslint/no-unnecessary-type-parameters, @typescript-eslint/unified-signatures --
     `write` is stated twice, because only against overloads does TypeScript accept a writer that is not generic itself. */
  /** The exported key, or `undefined` if the options ask for something else. Asked for the public half, it gets only that. A slow writer is made with `tasks.pausable`, so that `exportAsync` can pause it. */
  write?<Result extends WriteResult = WriteResult>(
    key: Key,
    options: ExportOptions,
    context: WriteContext,
  ): Result;
  write?<Result extends WriteResult = WriteResult>(
    key: Key,
    options: ExportOptions,
    context: WriteContext,
  ): Result;
  /* eslint-enable @typescript-eslint/no-unnecessary-type-parameters, @typescript-eslint/unified-signatures */
  /** Like `write`, for several keys and certificates. A format needs only one of the two. */
  writeAll?(
    bundle: Bundle,
    options: ExportOptions,
    context: WriteContext,
  ): Written | Task<Written | undefined> | undefined;
  /** Is asked only after the other formats, so that another pack for the same one wins. */
  readonly isFallback?: boolean;
  /** Whether `write` honours `passphrase`. Only such formats are asked when there is one. */
  readonly encrypts?: boolean;
}

export const FORMATS = defineToken<{ format: Format; pack: string }>('formats');
