import { readFileSync, readSync } from 'node:fs';
import { bytes, decodeText, KeyslotError } from '@keyslot/core';
import { usageError } from './exit.js';
import { refuseStoreUri } from './names.js';
import { promptHidden } from './prompt.js';
import { tell } from './terminal.js';

export const SOURCES = 'env:NAME, file:PATH, fd:N, stdin or pass:TEXT';

const LINE_FEED = 0x0a;
const MOST_OPENSSL_BYTES = 1023;
const LONGEST_LINE = 2 ** 20;
const RETRY_MS = 10;

/** A line as its author meant it, then as OpenSSL takes it on Unix and on Windows, where those differ. */
type Readings = [Buffer, ...Buffer[]];

/** Each character stands for one byte, so that nothing is replaced. */
const linesOf = (content: Buffer) => content.toString('latin1').replace(/\n$/, '').split('\n');

/** Bytes that are not UTF-8 stay as they are, as they do for OpenSSL. */
function readingsOf(content: Buffer): Readings[] {
  const { text, encoding } = decodeText(content);
  const raw = linesOf(content);
  const meant = /^utf-(16|32)/.test(encoding ?? '') ? linesOf(Buffer.from(text)) : raw;
  return meant.map((line, i) => {
    const [literal = ''] = (raw[i] ?? '').slice(0, MOST_OPENSSL_BYTES).split('\0', 1);
    const clean = (i === 0 ? line.replace(/^\xef\xbb\xbf/, '') : line).replace(/\r$/, '');
    const distinct = new Set([clean, literal, literal.replace(/\r$/, '')]);
    return [...distinct].map((reading) => Buffer.from(reading, 'latin1')) as Readings;
  });
}

/** One byte at a time, because what follows may be the next passphrase or the key. */
function readLine(descriptor: number): Buffer {
  const line = Buffer.alloc(LONGEST_LINE);
  let length = 0;
  while (length < LONGEST_LINE && line[length - 1] !== LINE_FEED) {
    try {
      if (readSync(descriptor, line, length, 1, null) === 0) break;
      length++;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
  return line.subarray(0, length);
}

/** Node has already replaced the bytes of an argument or variable that were not UTF-8. */
function intact(text: string | undefined, flag: string): Readings {
  if (text === undefined) throw usageError(`The environment variable that ${flag} names is not set.`);
  if (!text.includes('\ufffd')) return [Buffer.from(text)];
  throw usageError(
    `The passphrase of ${flag} is not UTF-8, and Node cannot see its bytes. Give it with file:PATH or stdin.`,
  );
}

/** The file or descriptor that a source reads, which the output must not replace. */
export function fileOf(source: string): string | number | undefined {
  const [, path, descriptor] =
    /^(?:file:(.*)|fd:(\d{1,6}))$/s.exec(source === 'stdin' ? 'fd:0' : source) ?? [];
  return descriptor === undefined ? path : Number(descriptor);
}

/** The passphrases of one run. As in OpenSSL, a file or descriptor that is named again gives its next line. */
export class Passphrases {
  readonly #unread = new Map<string, Readings[]>();

  /** A mistaken source may be the secret itself, so it is never shown. */
  next(source: string, flag: string): Readings {
    if (source.startsWith('pass:')) return intact(source.slice('pass:'.length), flag);
    if (source.startsWith('env:')) return intact(process.env[source.slice('env:'.length)], flag);
    const file = fileOf(source);
    if (file === undefined) throw usageError(`${flag} takes ${SOURCES}.`);
    if (typeof file === 'string') refuseStoreUri(file, `${flag} file:`);
    const name = typeof file === 'string' ? file : source;
    let readings: Readings | undefined;
    try {
      readings = typeof file === 'string' ? this.#nextInFile(file) : nextFromDescriptor(file);
    } catch {
      throw new KeyslotError('IO', `Cannot read ${name}, which ${flag} names.`);
    }
    if (readings) return readings;
    throw usageError(`${name} has no line left for ${flag}. Each use of it takes the next line.`);
  }

  async forOutput(passout: string | undefined): Promise<Uint8Array> {
    if (passout === undefined) return promptTwice();
    const [meant, ...others] = this.next(passout, '--passout');
    if (others.length > 0)
      tell(
        'warning: the passphrase is taken without the carriage return, byte-order mark or encoding of its file, or is very long. Give openssl the passphrase itself, not this file.',
      );
    return meant;
  }

  #nextInFile(path: string): Readings | undefined {
    const lines = this.#unread.get(path) ?? readingsOf(readFileSync(path));
    this.#unread.set(path, lines);
    return lines.shift();
  }
}

function nextFromDescriptor(descriptor: number): Readings | undefined {
  const line = readLine(descriptor);
  return line.length > 0 ? readingsOf(line)[0] : undefined;
}

async function promptTwice(): Promise<Uint8Array> {
  const passphrase = await promptHidden('New passphrase');
  if (passphrase === undefined)
    throw usageError(
      'There is no terminal to ask for a passphrase on. Add --passout env:NAME or --passout file:PATH.',
    );
  if (bytes.equal((await promptHidden('The same again')) ?? new Uint8Array(), passphrase)) return passphrase;
  throw usageError('The two passphrases differ. Nothing was written.');
}
