import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KeyslotError, quote } from '@keyslot/core';
import type { Token } from './tokens.js';

const PAUSE_MS = 10;
const MOST_WAIT_MS = 60_000;
// Of macOS and the BSDs.
const O_EXLOCK = 0x20;

/** Takes a name that the system gives back when its holder dies, so that no lock goes stale. */
async function take(name: string): Promise<() => void> {
  if (!['linux', 'android', 'win32'].includes(process.platform)) {
    const flags = constants.O_CREAT | constants.O_NOFOLLOW | constants.O_NONBLOCK | O_EXLOCK;
    const file = openSync(join(tmpdir(), name), flags);
    return () => {
      closeSync(file);
    };
  }
  const path = process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`;
  const server = createServer((socket) => socket.destroy());
  await once(server.listen({ path, exclusive: true }), 'listening');
  return () => void server.close();
}

/** Keeps this machine's other threads and processes from spending a try between a look at the count and a login. */
export async function lockLogins({ place }: Token): Promise<() => void> {
  const id = createHash('sha256').update(`${place.serial} ${place.token}`).digest('hex').slice(0, 32);
  for (let waited = 0; waited < MOST_WAIT_MS; waited += PAUSE_MS) {
    try {
      return await take(`keyslot-pkcs11-${id}`);
    } catch (error) {
      // Where a sandbox allows no lock, the count is still read before each login.
      if (!['EADDRINUSE', 'EAGAIN'].includes((error as NodeJS.ErrnoException).code ?? ''))
        return () => undefined;
    }
    await sleep(PAUSE_MS);
  }
  throw new KeyslotError(
    'IO',
    `Another process or thread has been logging in to the token ${quote(place.token)} for a minute. The PIN was not sent.`,
  );
}
