import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  linkSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { KeyslotError } from '@keyslot/core';
import { codeOf, ioError } from './io-error.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/[\w-]+(?:\/task\/\d+)?)\/fd\/(\d+)$/;
const MOST_LINKS = 40;

interface WriteOptions {
  secret: boolean;
  force: boolean;
}

/** A path, or an open descriptor. */
export type FileName = string | number;

/** The descriptor that a path such as /dev/stdout stands for. Opening it anew would erase a log that it appends to. */
export function descriptorOf(path: string): number | undefined {
  try {
    for (let step = resolve(path), links = 0; links < MOST_LINKS; links++) {
      const folder = realpathSync(dirname(step));
      const descriptor = DESCRIPTOR_PATH.exec(join(folder, basename(step)))?.[1];
      if (descriptor !== undefined) return Number(descriptor);
      step = resolve(folder, readlinkSync(step));
    }
  } catch {
    // It is no link, or leads nowhere.
  }
  return undefined;
}

function statsOf(file: FileName): Stats | undefined {
  return typeof file === 'number' ? fstatSync(file) : statSync(file, { throwIfNoEntry: false });
}

/** Refuses a destination before any slow work is done for it. */
export function checkDestination(path: string, force: boolean, inputs: readonly FileName[]): void {
  try {
    const existing = statsOf(path);
    if (!existing?.isFile()) return;
    if (inputs.map(statsOf).some((input) => input?.dev === existing.dev && input.ino === existing.ino)) {
      const message = `Cannot write ${path}: it is also an input, which could be lost. Write to another file.`;
      throw new KeyslotError('IO', message);
    }
    if (!force && descriptorOf(path) === undefined) throw ioError(`write ${path}`, { code: 'EEXIST' });
  } catch (error) {
    throw ioError(`write ${path}`, error);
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

/** The service that read the old file must be able to read the new one. */
function keepOwner(descriptor: number, path: string, { uid, gid }: Stats): void {
  const created = fstatSync(descriptor);
  try {
    if (created.uid !== uid || created.gid !== gid) fchownSync(descriptor, uid, gid);
  } catch {
    throw new KeyslotError(
      'IO',
      `Cannot write ${path}: its owner and group could not be kept. Remove it first, or write as its owner.`,
    );
  }
}

function writeThroughTemporary(
  path: string,
  data: string | Uint8Array,
  { secret, force }: WriteOptions,
  replaced?: Stats,
): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 100)}.${process.pid}-${Date.now()}.tmp`);
  const mode = secret || replaced ? (replaced?.mode ?? 0o600) & (secret ? 0o600 : 0o777) : undefined;
  // Unreadable until it is complete, in case the process is killed.
  const descriptor = openSync(temporary, 'wx', mode === undefined ? 0o666 : 0o200);
  try {
    try {
      if (replaced) keepOwner(descriptor, path, replaced);
      writeFileSync(descriptor, data);
      fsyncSync(descriptor);
      if (mode !== undefined) fchmodSync(descriptor, mode);
    } finally {
      closeSync(descriptor);
    }
    if (force) renameSync(temporary, path);
    else publishWithoutReplacing(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** With a listener, a signal waits for synchronous work instead of cutting it short. */
function withoutInterruption(work: () => void): void {
  const defer = () => undefined;
  for (const signal of SIGNALS) process.on(signal, defer);
  try {
    work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, defer);
  }
}

/** Writes a file whole or not at all. A pipe or device may block, so there a signal takes effect at once. */
export function writeAtomically(path: string, data: string | Uint8Array, options: WriteOptions): void {
  try {
    const existing = statsOf(path);
    const direct = existing?.isFile() ? descriptorOf(path) : existing && path;
    if (direct !== undefined) writeFileSync(direct, data);
    else
      withoutInterruption(() => {
        writeThroughTemporary(existing ? realpathSync(path) : path, data, options, existing);
      });
  } catch (error) {
    throw ioError(`write ${path}`, error);
  }
}
