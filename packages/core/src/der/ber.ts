import { equal } from '../bytes/bytes.js';
import { hasCode } from '../errors.js';
import { enforceLimit, type Limits } from '../settings/limits.js';
import { Tag } from './tags.js';
import { type Element, element, encode } from './writer.js';

const CONSTRUCTED = 0x20;
const INDEFINITE = 0x80;

/** X.690 section 8.6.4: every segment starts with a count of unused bits, and only the last may have any. */
function joinBits(segments: readonly Element[]): Element {
  return element(Tag.bitString, [
    segments.at(-1)?.parts[0],
    ...segments.flatMap(({ parts }) => parts.slice(1)),
  ]);
}

/**
 * Rewrites framing, and leaves every content as it arrived. asn1js would decode each content too,
 * at a cost in memory that no limit of ours could bound.
 */
class Reframer {
  readonly #bytes: Uint8Array;
  readonly #limits: Limits;
  #at = 0;
  #nodes = 0;

  constructor(bytes: Uint8Array, limits: Limits) {
    this.#bytes = bytes;
    this.#limits = limits;
  }

  whole(): Element | undefined {
    const root = this.#element(this.#bytes.length, 0);
    return this.#at === this.#bytes.length ? root : undefined;
  }

  firstLength(): number | undefined {
    return this.#element(this.#bytes.length, 0) && this.#at;
  }

  #element(end: number, depth: number): Element | undefined {
    enforceLimit(this.#limits, 'maxDepth', depth, 'The nesting depth of the data');
    enforceLimit(this.#limits, 'maxNodes', ++this.#nodes, 'The node count of the data');
    const tag = this.#bytes[this.#at++] ?? 0;
    const length = this.#length();
    if (tag === 0 || (tag & 0x1f) === 0x1f || (length ?? 0) > end - this.#at) return undefined;
    if (tag & CONSTRUCTED) return this.#constructed(tag, length, end, depth);
    if (length === undefined) return undefined;
    if (tag === Tag.oid)
      enforceLimit(this.#limits, 'maxOidBytes', length, 'The length of an object identifier');
    const content = this.#bytes.subarray(this.#at, (this.#at += length));
    return element(tag, tag === Tag.bitString ? [content.subarray(0, 1), content.subarray(1)] : [content]);
  }

  /** X.690 section 8.1.3. The indefinite form gives `undefined`. */
  #length(): number | undefined {
    const first = this.#bytes[this.#at++] ?? 0;
    if (first <= INDEFINITE) return first === INDEFINITE ? undefined : first;
    return this.#bytes
      .subarray(this.#at, (this.#at += first & 0x7f))
      .reduce((sum, byte) => sum * 256 + byte, 0);
  }

  #constructed(
    tag: number,
    length: number | undefined,
    outerEnd: number,
    depth: number,
  ): Element | undefined {
    const end = length === undefined ? outerEnd : this.#at + length;
    const isAtMarker = () =>
      this.#at + 2 <= end && this.#bytes[this.#at] === 0 && this.#bytes[this.#at + 1] === 0;
    const children: Element[] = [];
    while (length === undefined ? !isAtMarker() : this.#at < end) {
      const child = this.#element(end, depth + 1);
      if (!child) return undefined;
      children.push(child);
    }
    if (length === undefined) this.#at += 2;
    const type = tag ^ CONSTRUCTED;
    if (type !== Tag.octetString && type !== Tag.bitString) return element(tag, children);
    if (children.some((child) => child.tag !== type)) return undefined;
    return type === Tag.bitString
      ? joinBits(children)
      : element(
          type,
          children.flatMap(({ parts }) => parts),
        );
  }
}

/** Rewrites BER with definite, shortest lengths and unsegmented strings. DER, and what is not BER, give `undefined`. */
export function berToDer(ber: Uint8Array, limits: Limits): Uint8Array | undefined {
  const root = ber[0] === Tag.sequence ? new Reframer(ber, limits).whole() : undefined;
  const der = root && encode(root);
  if (!der || !equal(der, ber)) return der;
  der.fill(0);
  return undefined;
}

/** How many bytes the first element has, if it is whole. */
export function lengthOfFirst(ber: Uint8Array, limits: Limits): number | undefined {
  return new Reframer(ber, limits).firstLength();
}

/** Decodes as DER, which is fast and usual, and only on failure as BER. */
export function decodeBer<T>(bytes: Uint8Array, limits: Limits, decode: (der: Uint8Array) => T): T {
  try {
    return decode(bytes);
  } catch (error) {
    const der = hasCode(error, 'MALFORMED') ? berToDer(bytes, limits) : undefined;
    if (der === undefined) throw error;
    return decode(der);
  }
}
