import { bytes, KeyslotError } from '@keyslot/core';

/** A cursor over the data types of RFC 4251 section 5. */
export class WireReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(data: Uint8Array) {
    this.#bytes = data;
  }

  take(length: number): Uint8Array {
    if (length > this.#bytes.length - this.#at) this.fail('it is cut short');
    return this.#bytes.subarray(this.#at, (this.#at += length));
  }

  rest(): Uint8Array {
    return this.take(this.#bytes.length - this.#at);
  }

  end(): void {
    if (this.#at < this.#bytes.length) this.fail('bytes follow where it should end');
  }

  uint32(): number {
    return this.take(4).reduce((value, byte) => value * 256 + byte, 0);
  }

  string(): Uint8Array {
    return this.take(this.uint32());
  }

  /** Old comments are in whatever code page the machine had; Latin-1 at least loses no byte. */
  text(): string {
    const content = this.string();
    try {
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(content);
    } catch {
      return Array.from(content, (byte) => String.fromCharCode(byte)).join('');
    }
  }

  mpint(): Uint8Array {
    const digits = this.string();
    return (digits[0] ?? 0) > 0x7f ? this.fail('a number is negative') : bytes.trim(digits);
  }

  fail(reason: string): never {
    const offset = this.#bytes.byteOffset + this.#at;
    throw new KeyslotError(
      'MALFORMED',
      `The OpenSSH key is damaged at byte ${offset}: ${reason}. Get a fresh copy of it.`,
      { offset },
    );
  }
}

export function uint32(value: number): Uint8Array {
  return bytes.fromBigInt(BigInt(value), 4);
}

export function string(content: Uint8Array | string): Uint8Array {
  const data = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  return bytes.concat(uint32(data.length), data);
}

export function mpint(number: Uint8Array): Uint8Array {
  const digits = bytes.trim(number);
  return string((digits[0] ?? 0) > 0x7f ? bytes.pad(digits, digits.length + 1) : digits);
}
