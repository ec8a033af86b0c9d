import { createReadStream, readFileSync, statSync } from 'node:fs';
import { enforceLimit, type Limits } from '@keyslot/core';
import { ioError } from './io-error.js';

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
    throw ioError('read it', error);
  }
}
