import type { Entry } from '../formats/entry.js';
import type { BinaryBlock, Shape } from '../text/block.js';
import type { DecodeContext } from './context.js';
import { readItem, readPkcs8, readSpki } from './envelopes.js';
import { outline, shapeOf } from './outline.js';
import { readTraditional } from './traditional.js';

/** How far parsing came. */
export interface Miss {
  readonly shape: Shape;
  /** How many fields the data has. There is no count if it starts like DER and its framing is broken. */
  readonly fields?: number;
  /** What a parser threw. Without one, no parser knew the data. */
  readonly fault?: unknown;
}

export function parseBinary(block: BinaryBlock, context: DecodeContext): Entry[] | Miss {
  const isCiphertext = block.headers?.has('dek-info') ?? false;
  let [tags, der] = [[] as number[], block.bytes];
  try {
    if (!isCiphertext) ({ tags, der } = outline(block.bytes, context.services.limits));
  } catch (fault) {
    return context.askFormats(block) ?? { shape: 'other', fault };
  }
  const [shape, fields] = [shapeOf(tags), tags.length];
  const converted = der === block.bytes ? block : { ...block, bytes: der };
  try {
    if (shape === 'spki') return [readSpki(converted, context)];
    if (shape === 'pkcs8') return [readPkcs8(converted, context)];
    // What was signed, and what is in a format of a pack's own, must stay as it arrived.
    if (shape === 'x509') return [readItem(block, context)];
    const entries = context.askFormats({ ...(shape === 'other' ? block : converted), shape });
    if (entries) return entries;
    const entry = shape === 'other' && !isCiphertext ? readTraditional(converted, tags, context) : undefined;
    return entry ? [entry] : { shape, fields };
  } catch (fault) {
    return { shape, fields, fault };
  }
}
