import type { Entry } from '../formats/entry.js';
import type { Format, ReadContext } from '../formats/format.js';
import type { Key } from '../key/key.js';
import type { KeyState } from '../key/state.js';
import type { Registry } from '../methods/registry.js';
import type { Block } from '../text/block.js';

/** What core's own decoders get on top of what formats do. */
export interface DecodeContext extends ReadContext {
  readonly registry: Registry;
  /** The last parameters read, which a traditional key below them may rely on. */
  parameters: KeyState | undefined;
  /** The algorithm that the caller expects unlabelled parameters to have. */
  readonly expectedAlgorithm: string | undefined;
  makeKey(state: KeyState): Key;
  formats(): readonly Format[];
  /** What the first of `formats` that knows the block makes of it. By default all are asked. */
  askFormats(block: Block, formats?: readonly Format[]): Entry[] | undefined;
}
