import { enforceLimit, type Limits } from '@keyslot/core';
import { decodeFirst } from 'cborg';

/** A jsdom or another realm has classes of its own. */
export const isBytes = (value: unknown): value is Uint8Array => ArrayBuffer.isView(value);

export const isMap = (value: unknown): value is ReadonlyMap<unknown, unknown> => value instanceof Map;

/** Each byte can be a node, or a level. */
export function enforceLength(data: Uint8Array, limits: Limits): void {
  enforceLimit(limits, 'maxNodes', data.length, 'The length of the CBOR');
}

/** The item that `data` starts with and the bytes after it, if it starts with one. */
export function firstItem(
  data: Uint8Array,
  limits: Limits,
): { value: unknown; rest: Uint8Array } | undefined {
  if (data.length > limits.maxNodes) return undefined;
  try {
    const [value, rest] = decodeFirst(data, { useMaps: true, rejectDuplicateMapKeys: true }) as [
      unknown,
      Uint8Array,
    ];
    return { value, rest };
  } catch {
    return undefined;
  }
}
