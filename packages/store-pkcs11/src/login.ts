import { createHmac, randomBytes } from 'node:crypto';
import { open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { KeyslotError, quote } from '@keyslot/core';
import { CKR, CKU } from './constants.js';
import { type Cryptoki, ensureOk } from './cryptoki.js';
import { newQueue } from './queue.js';
import type { Session } from './session.js';
import type { Token } from './tokens.js';
import { textOf, type Uri } from './uri.js';

/** What a token has said of PINs in this process, as keyed hashes. */
interface Verdicts {
  right?: string;
  readonly wrong: Set<string>;
  readonly inTurn: ReturnType<typeof newQueue>;
}

const MOST_PIN_FILE_BYTES = 1024;
const WRONG_PIN = [CKR.PIN_INCORRECT, CKR.PIN_INVALID, CKR.PIN_LEN_RANGE];
const hashKey = randomBytes(32);
const verdicts = new WeakMap<Cryptoki, Map<string, Verdicts>>();

function verdictsOf({ call, slot, place }: Token): Verdicts {
  const tokens = verdicts.get(call) ?? new Map<string, Verdicts>();
  const name = `${slot} ${place.serial}`;
  const known = tokens.get(name) ?? { wrong: new Set(), inTurn: newQueue() };
  verdicts.set(call, tokens.set(name, known));
  return known;
}

async function firstLineOf(source: string): Promise<Uint8Array> {
  const content = new Uint8Array(MOST_PIN_FILE_BYTES);
  try {
    const file = await open(
      source.startsWith('file:/') ? fileURLToPath(source) : source.replace(/^file:/, ''),
    );
    const { bytesRead } = await file.read(content).finally(() => file.close());
    const start = content[0] === 0xef && content[1] === 0xbb && content[2] === 0xbf ? 3 : 0;
    const end = content.findIndex((byte) => byte === 0x0a || byte === 0x0d);
    return content.slice(start, end < 0 ? bytesRead : end);
  } catch {
    // The cause would quote the value, which may be a PIN under the wrong attribute.
    throw new KeyslotError('IO', "The file that the URI's pin-source names cannot be read.");
  } finally {
    content.fill(0);
  }
}

export async function pinIn(uri: Uri): Promise<Uint8Array | undefined> {
  const source = textOf(uri, 'pin-source');
  return source === undefined ? uri.get('pin-value') : firstLineOf(source);
}

/** Logs in, with `null` for a PIN pad. A PIN that the token has refused never reaches it again. */
export function logIn(
  session: Session,
  pin: Uint8Array | null,
  { shareLogin = false, user = CKU.USER },
): Promise<void> {
  const known = verdictsOf(session.token);
  const token = `the token ${quote(session.token.place.token)}`;
  const wrong = new KeyslotError(
    'BAD_PASSPHRASE',
    `The PIN is wrong for ${token}. It is not tried again, since wrong PINs can lock a token.`,
  );
  const hash = pin ? createHmac('sha256', hashKey).update(pin).digest('hex') : 'pad';
  return known.inTurn(async () => {
    if (known.wrong.has(hash) || pin?.length === 0) throw wrong;
    const status = await session.call('C_Login', user, pin, pin?.length ?? 0);
    if (status === CKR.USER_ALREADY_LOGGED_IN) {
      // A login holds for the whole process, and the token does not look at a second PIN.
      if (known.right === hash || (known.right === undefined && shareLogin)) return;
      if (known.right !== undefined) throw wrong;
      throw new KeyslotError(
        'LOCKED',
        `Other code in this process has logged in to ${token}, so the PIN cannot be checked. To rely on that login, set the pack's option shareLogin.`,
      );
    }
    if (WRONG_PIN.includes(status)) {
      if (pin) known.wrong.add(hash);
      throw wrong;
    }
    if (status === CKR.PIN_LOCKED)
      throw new KeyslotError('LOCKED', `The PIN of ${token} is locked. Its security officer can reset it.`);
    ensureOk(status, `log in to ${token}`);
    if (user === CKU.USER) known.right = hash;
  });
}
