import { concat, fromBigInt, pad, trim } from '../bytes/bytes.js';
import { KeyslotError } from '../errors.js';

// Binary formats that are not ASN.1: big-endian numbers, and fields that start with their length.

/** A cursor over such fields. Every fault is `MALFORMED`. */
export class Reader {
  readonly #bytes: Uint8Array;
  readonly #what: string;
  #at = 0;

  /** `what` names the data in errors, as in "keystore". */
  constructor(data: Uint8Array, what: string) {
    this.#bytes = data;
    this.#what = what;
  }

  /** How many bytes are left. */
  get remaining(): number {
    return this.#bytes.length - this.#at;
  }

  take(length: number): Uint8Array {
    if (length > this.remaining) this.fail('it is cut short');
    return this.#bytes.subarray(this.#at, (this.#at += length));
  }

  rest(): Uint8Array {
    return this.take(this.remaining);
  }

  /** Throws unless everything has been read. */
  end(): void {
    if (this.remaining > 0) this.fail('bytes follow where it should end');
  }

  /** An unsigned number of `size` bytes. */
  uint(size = 4): number {
    return this.take(size).reduce((value, byte) => value * 256 + byte, 0);
  }

  /** Bytes after a length of four bytes. */
  string(): Uint8Array {
    return this.take(this.uint());
  }

  /** A string in UTF-8, or else in Latin-1, which at least loses no byte. */
  text(): string {
    const content = this.string();
    try {
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(content);
    } catch {
      return Array.from(content, (byte) => String.fromCharCode(byte)).join('');
    }
  }

  /** A string that holds a signed number, which must not be negative. It has no leading zeros. */
  mpint(): Uint8Array {
    const digits = this.string();
    return (digits[0] ?? 0) > 0x7f ? this.fail('a number is negative') : trim(digits);
  }

  /** Throws `MALFORMED` at the current position. */
  fail(reason: string): never {
    const offset = this.#bytes.byteOffset + this.#at;
    throw new KeyslotError(
      'MALFORMED',
      `The ${this.#what} is damaged at byte ${offset}: ${reason}. Get a fresh copy of it.`,
      { offset },
    );
  }
}

/** Four bytes, big-endian. */
export function uint32(value: number): Uint8Array {
  return fromBigInt(BigInt(value), 4);
}

/** Bytes, or text as UTF-8, after their length. */
export function string(content: Uint8Array | string): Uint8Array {
  const data = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  return concat(uint32(data.length), data);
}

/** An unsigned big-endian number, as a string that holds a signed one. */
export function mpint(number: Uint8Array): Uint8Array {
  const digits = trim(number);
  return string((digits[0] ?? 0) > 0x7f ? pad(digits, digits.length + 1) : digits);
}
