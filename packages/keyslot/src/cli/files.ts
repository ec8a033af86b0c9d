import {
  closeSync,
  createReadStream,
  fchmodSync,
  fsyncSync,
  linkSync,
  lstatSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { enforceLimit, KeyslotError, type Limits } from '@keyslot/core';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder. Name a file in it',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than is allowed',
  EROFS: 'the file system is read-only',
  EEXIST: 'it exists. Add --force to replace it',
  ENAMETOOLONG: 'the name is too long',
};
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? 'unknown error';
}

function ioError(action: string, code: string): KeyslotError {
  return new KeyslotError('IO', `Cannot ${action}: ${REASONS[code] ?? code}.`);
}

/** Reads a file, or standard input for `-`, and stops as soon as it is too large. */
export async function readInput(file: string, limits: Limits): Promise<Uint8Array> {
  const limit = (size: number) => {
    enforceLimit(limits, 'maxInputBytes', size, 'The size of the input');
  };
  try {
    const stats = file === '-' ? undefined : statSync(file);
    if (stats?.isFile()) {
      limit(stats.size);
      return readFileSync(file);
    }
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of (stats ? createReadStream(file) : process.stdin) as AsyncIterable<Buffer>) {
      limit((size += chunk.length));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw error instanceof KeyslotError ? error : ioError('read it', codeOf(error));
  }
}

/** Refuses a destination before any slow work is done for it. */
export function checkDestination(path: string, force: boolean, inputs: readonly string[]): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    const isInput = (input: string) => {
      const stats = statSync(input === '-' ? '/dev/stdin' : input, { throwIfNoEntry: false });
      return stats?.dev === existing?.dev && stats?.ino === existing?.ino;
    };
    if (existing?.isFile() && inputs.some(isInput)) {
      throw new KeyslotError(
        'IO',
        `Cannot write ${path}: it is also an input, which could be lost. Write to another file.`,
      );
    }
    if (existing?.isFile() && !force) throw ioError(`write ${path}`, 'EEXIST');
  } catch (error) {
    throw error instanceof KeyslotError ? error : ioError(`write ${path}`, codeOf(error));
  }
}

/** Linking fails if the name is taken, with no gap between looking and writing. */
function publishWithoutReplacing(temporary: string, path: string): void {
  try {
    linkSync(temporary, path);
  } catch (error) {
    const lacksLinks = ['EPERM', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error));
    if (!lacksLinks || lstatSync(path, { throwIfNoEntry: false })) throw error;
    renameSync(temporary, path);
  }
}

function writeThroughTemporary(
  path: string,
  data: string | Uint8Array,
  { secret, force }: WriteOptions,
): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 100)}.${process.pid}-${Date.now()}.tmp`);
  // Unreadable until it is complete, in case the process is killed.
  const descriptor = openSync(temporary, 'wx', secret ? 0o200 : 0o666);
  try {
    try {
      writeFileSync(descriptor, data);
      fsyncSync(descriptor);
      if (secret) fchmodSync(descriptor, 0o600);
    } finally {
      closeSync(descriptor);
    }
    if (force) renameSync(temporary, path);
    else publishWithoutReplacing(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

interface WriteOptions {
  secret: boolean;
  force: boolean;
}

/** Writes a file whole or not at all. */
export function writeAtomically(path: string, data: string | Uint8Array, options: WriteOptions): void {
  // With a listener, a signal waits for this synchronous work instead of cutting it short.
  const defer = () => undefined;
  for (const signal of SIGNALS) process.on(signal, defer);
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) writeFileSync(path, data);
    else writeThroughTemporary(existing ? realpathSync(path) : path, data, options);
  } catch (error) {
    throw ioError(`write ${path}`, codeOf(error));
  } finally {
    for (const signal of SIGNALS) process.off(signal, defer);
  }
}
