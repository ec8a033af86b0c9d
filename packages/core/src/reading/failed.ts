import { asKeyslotError, KeyslotError } from '../errors.js';
import type { Entry, EntryKind } from '../formats/entry.js';
import type { Piece } from '../text/block.js';
import { parseLabel } from './traditional.js';

function kindOfLabel(label = ''): EntryKind {
  if (label.includes('REQUEST')) return 'request';
  if (label.includes('CERTIFICATE')) return 'certificate';
  return label.includes('CRL') ? 'crl' : (parseLabel(label)?.type ?? 'unknown');
}

/** The entry for a piece that could not be read. Its error says where the piece is. */
export function failed(piece: Piece, cause: unknown, kind?: EntryKind): Entry {
  const { line } = piece;
  const label = 'label' in piece ? piece.label : undefined;
  let error = asKeyslotError(cause, 'reading');
  if (label !== undefined && error.line === undefined) {
    const { code, message, offset, oid, pack, refusedKey } = error;
    const where = line === undefined || line === 1 ? '' : ` (In the block on line ${line}.)`;
    error = new KeyslotError(code, message + where, {
      offset,
      oid,
      pack,
      refusedKey,
      line,
      cause: error.cause,
    });
  }
  return { kind: kind ?? kindOfLabel(label), label, line, error };
}
