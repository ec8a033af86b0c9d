import type { Entry } from '../formats/entry.js';
import type { Repair } from '../warnings.js';
import type { DecodeContext } from './context.js';

/** The input, or something that was unwrapped from it, while it is searched. */
export interface Layer {
  readonly context: DecodeContext;
  readonly repair: Repair;
  /** Searches one layer down. Its repairs are reported only if it finds something. */
  inner(search: (layer: Layer) => Entry[]): Entry[];
  /** The same layer, with its repairs left out. */
  quietly(): Layer;
  /** The entries of a text, which may be none. */
  text(text: string): Entry[];
  /** The entries of bytes that may as well be a hash or a picture. `isCoreOnly` keeps them from the formats. */
  value(bytes: Uint8Array, isCoreOnly?: boolean): Entry[];
}
