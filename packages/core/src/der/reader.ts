import { KeyslotError } from '../errors.js';
import { DEFAULT_LIMITS, enforceLimit, type Limits } from '../settings/limits.js';
import { decodeOid } from './oid.js';
import { Tag, tagName } from './tags.js';

/** RFC 5280 section 4.1.1.2. */
export interface AlgorithmIdentifier {
  oid: string;
  /** The whole parameters element, if there is one. */
  parameters?: Uint8Array;
}

/**
 * A strict cursor over DER framing. Each call consumes one element, and bytes come back as views, not copies.
 * A fault is `MALFORMED`, with its offset in the data that was read.
 */
export class DerReader {
  // A bundler renames a class that mentions itself.
  /** @internal */
  static readonly name = 'DerReader';
  readonly #bytes: Uint8Array;
  readonly #what: string;
  readonly #limits: Limits;
  #at = 0;
  #end: number;

  /** `what` names the structure in errors, as in "RSA private key". */
  constructor(bytes: Uint8Array, what: string, limits: Limits = DEFAULT_LIMITS) {
    this.#bytes = bytes;
    this.#what = what;
    this.#limits = limits;
    this.#end = bytes.length;
  }

  /** A reader inside the one SEQUENCE that `bytes` must be. */
  static sequence(bytes: Uint8Array, what: string, limits?: Limits): DerReader {
    const reader = new DerReader(bytes, what, limits);
    const start = reader.#consume(Tag.sequence);
    reader.end();
    reader.#at = start;
    return reader;
  }

  /** The next element's tag, or `undefined` at the end. */
  peek(): number | undefined {
    return this.#at < this.#end ? this.#bytes[this.#at] : undefined;
  }

  /** Throws unless every element has been read. */
  end(): void {
    if (this.#at < this.#end) this.fail(`${this.#end - this.#at} bytes follow where it should end`);
  }

  /** Passes over an element. */
  skip(tag?: number): void {
    this.#consume(tag);
  }

  /** A whole element, header included. */
  element(tag?: number): Uint8Array {
    const start = this.#at;
    this.#consume(tag);
    return this.#bytes.subarray(start, this.#at);
  }

  /** An element's content. */
  content(tag?: number): Uint8Array {
    return this.#bytes.subarray(this.#consume(tag), this.#at);
  }

  /** A reader over the elements inside the next one. */
  enter(tag: number = Tag.sequence): DerReader {
    const inner = new DerReader(this.#bytes, this.#what, this.#limits);
    inner.#at = this.#consume(tag);
    inner.#end = this.#at;
    return inner;
  }

  /** Like `enter`, for an element that may be absent. */
  optional(tag: number): DerReader | undefined {
    return this.peek() === tag ? this.enter(tag) : undefined;
  }

  /** Reads the remaining elements, each with `readOne`. More than `limits.maxNodes` is `LIMIT`. */
  list<T>(readOne: (reader: DerReader) => T): T[] {
    const members: T[] = [];
    while (this.peek() !== undefined) {
      enforceLimit(this.#limits, 'maxNodes', members.push(readOne(this)), 'The number of members in a list');
    }
    return members;
  }

  /** The content of an INTEGER that must not be negative, without leading zeros. */
  unsigned(): Uint8Array {
    const start = this.#at;
    const digits = this.magnitude();
    this.#at = start;
    if ((this.#bytes[this.#consume(Tag.integer)] ?? 0) > 0x7f) this.#failAt(start, 'a number is negative');
    return digits;
  }

  /** Like `unsigned`, but takes a set top bit for a forgotten sign byte, as OpenSSL does in RSA keys. */
  magnitude(): Uint8Array {
    let start = this.#consume(Tag.integer);
    if (start === this.#at) this.fail('a number is empty');
    while (start < this.#at && this.#bytes[start] === 0) start++;
    return this.#bytes.subarray(start, this.#at);
  }

  /** An INTEGER from 0 to 2^48, such as a version or a count. */
  smallInteger(): number {
    const header = this.#at;
    const start = this.#consume(Tag.integer);
    let value = 0;
    for (let at = start; at < this.#at; at++) value = value * 256 + (this.#bytes[at] ?? 0);
    if (start === this.#at || (this.#bytes[start] ?? 0) > 0x7f || value > 2 ** 48) {
      this.#failAt(header, 'a version or count is out of range');
    }
    return value;
  }

  /** The content of a BIT STRING of whole bytes. */
  bitString(tag: number = Tag.bitString): Uint8Array {
    const start = this.#consume(tag);
    if (start === this.#at || this.#bytes[start] !== 0)
      this.#failAt(start, 'a BIT STRING is not whole bytes');
    return this.#bytes.subarray(start + 1, this.#at);
  }

  /** An OBJECT IDENTIFIER in dotted form. */
  oid(): string {
    const start = this.#at;
    const element = this.element(Tag.oid);
    enforceLimit(this.#limits, 'maxOidBytes', element.length, 'The length of an object identifier');
    return decodeOid(element) ?? this.#failAt(start, 'an object identifier is badly encoded');
  }

  /** An AlgorithmIdentifier. */
  algorithm(): AlgorithmIdentifier {
    const fields = this.enter();
    const oid = fields.oid();
    const parameters = fields.peek() === undefined ? undefined : fields.element();
    fields.end();
    return { oid, parameters };
  }

  /** Throws `MALFORMED` at the current position. */
  fail(reason: string): never {
    return this.#failAt(this.#at, reason);
  }

  #failAt(at: number, reason: string): never {
    const offset = this.#bytes.byteOffset + at;
    const message = `The ${this.#what} is damaged at byte ${offset}: ${reason}. Get a fresh copy of it.`;
    throw new KeyslotError('MALFORMED', message, { offset });
  }

  /** Moves past one element and returns where its content starts (X.690 sections 8.1 and 10.1). */
  #consume(expected: number | undefined): number {
    const bytes = this.#bytes;
    let at = this.#at;
    if (at + 2 > this.#end) this.fail('it ends too soon');
    const tag = bytes[at++] ?? 0;
    if (expected !== undefined && tag !== expected)
      this.fail(`expected ${tagName(expected)}, found ${tagName(tag)}`);
    if (tag === 0 || (tag & 0x1f) === 0x1f)
      this.fail(`found ${tagName(tag)}, which keys and certificates never use`);
    let length = bytes[at++] ?? 0;
    if (length > 0x7f) {
      const lengthEnd = at + (length & 0x7f);
      if (lengthEnd > this.#end) this.fail('it ends too soon');
      if (lengthEnd - at > 4) this.fail('a length is impossible, as when the start is lost');
      const leadingZero = bytes[at] === 0;
      for (length = 0; at < lengthEnd; at++) length = length * 256 + (bytes[at] ?? 0);
      if (leadingZero || length < 0x80) this.fail('a length is not written as DER requires');
    }
    if (length > this.#end - at)
      this.fail(`it is cut short by ${length - (this.#end - at)} bytes, as when a line is lost`);
    this.#at = at + length;
    return at;
  }
}

/** Whether algorithm parameters are absent or NULL, which writers use interchangeably. */
export function isAbsentOrNull(parameters: Uint8Array | undefined): boolean {
  return parameters === undefined || (parameters.length === 2 && parameters[0] === Tag.null);
}
