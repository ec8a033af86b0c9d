import { DerReader } from '../der/reader.js';
import type { Entry } from '../formats/entry.js';
import type { BinaryBlock } from '../text/block.js';

/** OpenSSL appends trust settings to a `TRUSTED CERTIFICATE`. `read` gets the block without them. */
export function withTrustSettings(block: BinaryBlock, read: (bare: BinaryBlock) => Entry[]): Entry[] {
  if (block.label !== 'TRUSTED CERTIFICATE') return read(block);
  return read({ ...block, bytes: new DerReader(block.bytes, 'certificate').element() });
}
