import { type AsnType, BitString, fromBER, OctetString } from 'asn1js';
import { equal } from '../bytes/bytes.js';
import { hasCode, KeyslotError } from '../errors.js';
import type { Limits } from '../settings/limits.js';
import { Tag } from './tags.js';
import { element, encode, type Value } from './writer.js';

/** asn1js gives none for a primitive element, nor for text that is marked as constructed. */
function childrenOf({ idBlock, valueBlock }: AsnType): AsnType[] | undefined {
  const { value } = valueBlock as { value?: unknown };
  return idBlock.isConstructed && Array.isArray(value) ? (value as AsnType[]) : undefined;
}

function contentOf(node: AsnType): Uint8Array {
  return node.valueBeforeDecodeView.subarray(node.idBlock.blockLength + node.lenBlock.blockLength);
}

function segmentsOf(node: AsnType): Uint8Array[] {
  return childrenOf(node)?.flatMap(segmentsOf) ?? [contentOf(node)];
}

/** Only the framing changes: contents are kept as they arrived. */
function reframe(node: AsnType): Value {
  const tag = node.valueBeforeDecodeView[0] ?? 0;
  if (node instanceof OctetString) return element(Tag.octetString, segmentsOf(node));
  if (node instanceof BitString) {
    // X.690 section 8.6.4: every segment starts with a count of unused bits, and only the last may have any.
    const segments = segmentsOf(node);
    return element(Tag.bitString, [
      segments.at(-1)?.subarray(0, 1),
      ...segments.map((bits) => bits.subarray(1)),
    ]);
  }
  return element(tag, childrenOf(node)?.map(reframe) ?? [contentOf(node)]);
}

function parse(ber: Uint8Array, limits: Limits): ReturnType<typeof fromBER> | undefined {
  try {
    return fromBER(ber, {
      maxDepth: limits.maxDepth,
      maxNodes: limits.maxNodes,
      maxContentLength: Number.MAX_SAFE_INTEGER,
      parseEmbedded: false,
      copyInput: false,
      requireFullInput: true,
    });
  } catch {
    // asn1js reports most faults in its result, but throws on a bad time.
    return undefined;
  }
}

/** Rewrites BER with definite, shortest lengths and unsegmented strings. Other input gives `undefined`. */
export function berToDer(ber: Uint8Array, limits: Limits): Uint8Array | undefined {
  const parsed = parse(ber, limits);
  if (parsed && parsed.offset !== -1) return encode(reframe(parsed.result));
  const exceeded = /maximum ASN\.1 (nesting depth|node count)/i.exec(parsed?.result.error ?? '')?.[1];
  if (exceeded === undefined) return undefined;
  const name = exceeded === 'node count' ? 'maxNodes' : 'maxDepth';
  const message = `The ${exceeded} of the data is above the limit of ${limits[name]}. If you trust the input, raise limits.${name}.`;
  throw new KeyslotError('LIMIT', message);
}

/** Decodes as DER, which is fast and usual, and only on failure as BER. */
export function decodeBer<T>(bytes: Uint8Array, limits: Limits, decode: (der: Uint8Array) => T): T {
  try {
    return decode(bytes);
  } catch (error) {
    const der =
      hasCode(error, 'MALFORMED') && bytes[0] === Tag.sequence ? berToDer(bytes, limits) : undefined;
    if (der === undefined || equal(der, bytes)) throw error;
    return decode(der);
  }
}
