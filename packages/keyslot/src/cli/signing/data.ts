import { closeSync, createReadStream, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { KeyslotError } from '@keyslot/core';
import { usageError } from '../exit.js';
import { descriptorOf } from '../files.js';
import { ioError } from '../io-error.js';
import { displayName, refuseStoreUri } from '../names.js';
import { byteMeter } from '../progress.js';
import type { Session } from '../session.js';

const CHUNK_BYTES = 2 ** 20;

/** One buffer serves the whole file, since each chunk is used before the next is asked for. */
function* fileChunks(descriptor: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  for (let length; (length = readSync(descriptor, buffer)) > 0;) yield buffer.subarray(0, length);
}

/** Windows cannot say what every standard input is. It is then read as a pipe. */
function statsOf(file: number | string): Stats | undefined {
  try {
    return typeof file === 'string' ? statSync(file) : fstatSync(file);
  } catch {
    return undefined;
  }
}

const isSame = (a: Stats | undefined, b: Stats | undefined) => a?.dev === b?.dev && a?.ino === b?.ino;

/** What another input has left of a pipe would pass for the whole file. */
function refuseDrained(stats: Stats | undefined, isStandardInput: boolean, { filesRead }: Session): void {
  if (!stats?.ino || !(isStandardInput || stats.isFIFO() || stats.isSocket())) return;
  const others = filesRead.map((file) => statsOf(file === '-' ? 0 : file));
  if (others.some((other) => isSame(stats, other)))
    throw usageError(
      'The data comes from a pipe or file that another input has already read. For a passphrase or PIN, use the source stdin.',
    );
}

/** Runs `work` on a file of any size, or on standard input, and shows how far it is. */
export async function withData<T>(
  session: Session,
  given: string,
  activity: string,
  work: (data: AsyncIterable<Uint8Array>) => Promise<T>,
): Promise<T> {
  refuseStoreUri(given, 'The data');
  // Opened again, a file on standard input would start with the passphrase that was read from it.
  const file =
    session.ownFiles.includes(0) && descriptorOf(given) === 0 && isSame(statsOf(given), statsOf(0))
      ? '-'
      : given;
  const unreadable = (error: unknown) => ioError(`read ${displayName(file)}`, error);
  let descriptor = 0;
  try {
    if (file === '-') session.takeStandardInput();
    else descriptor = openSync(file, 'r');
  } catch (error) {
    throw unreadable(error);
  }
  const stats = statsOf(descriptor);
  const meter = byteMeter(activity, stats?.isFile() ? stats.size : undefined);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    refuseDrained(stats, file === '-', session);
    try {
      if (stats?.isDirectory())
        throw new KeyslotError('IO', `Cannot read ${displayName(file)}: it is a folder.`);
      // For a device or a socket that Node does not know, process.stdin is an empty stand-in.
      const others = () =>
        file === '-' && (process.stdin as object) instanceof Socket
          ? process.stdin
          : createReadStream('', { fd: descriptor, autoClose: false });
      for await (const chunk of stats?.isFile()
        ? fileChunks(descriptor)
        : (others() as AsyncIterable<Uint8Array>)) {
        yield chunk;
        meter.add(chunk.length);
      }
    } catch (error) {
      throw unreadable(error);
    } finally {
      meter.clear();
    }
  }
  try {
    return await work(chunks());
  } finally {
    meter.clear();
    if (file !== '-') closeSync(descriptor);
  }
}
