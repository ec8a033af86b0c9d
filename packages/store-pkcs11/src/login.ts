import { createHmac, randomBytes } from 'node:crypto';
import { open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { KeyslotError, quote, type StoreContext } from '@keyslot/core';
import { CKF, CKR, CKU } from './constants.js';
import { type Cryptoki, ensureOk } from './cryptoki.js';
import { lockLogins } from './login-lock.js';
import { newQueue } from './queue.js';
import type { Session } from './session.js';
import { flagsOf, type Token } from './tokens.js';
import { textOf, type Uri } from './uri.js';

/** What a token has said of PINs in this process, as keyed hashes. */
interface Verdicts {
  right?: string;
  /** The stay in which `right` logged in. A login in a later one is someone else's. */
  stay?: object;
  /** Each with its kind of login, since a key may have a PIN of its own. */
  readonly wrong: Set<string>;
  /** Those that were only compared with `right`, which the token has not counted. */
  readonly guesses: Set<string>;
  readonly inTurn: ReturnType<typeof newQueue>;
}

const MOST_PIN_FILE_BYTES = 1024;
const PAD = 'pad';
const MOST_GUESSES = 3;
const WRONG_PIN = [CKR.PIN_INCORRECT, CKR.PIN_INVALID, CKR.PIN_LEN_RANGE];
const hashKey = randomBytes(32);
const verdicts = new WeakMap<Cryptoki, Map<string, Verdicts>>();

function verdictsOf({ call, slot, place }: Token): Verdicts {
  const tokens = verdicts.get(call) ?? new Map<string, Verdicts>();
  const name = `${place.serial || slot} ${place.token}`;
  const known = tokens.get(name) ?? { wrong: new Set(), guesses: new Set(), inTurn: newQueue() };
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

function nameOf({ token }: Session): string {
  return `the token ${quote(token.place.token)}`;
}

function lastTryError(session: Session): KeyslotError {
  return new KeyslotError(
    'LOCKED',
    `One more wrong PIN would lock ${nameOf(session)}, so none was sent. Make sure of the PIN and free any open keys of the token. Then type it at the command's prompt, or open the key with the pack's option allowLastTry.`,
  );
}

/** The PIN, or `null` for a PIN pad, and whether it may spend the last try. `own` is the URI's. */
async function askForPin(
  session: Session,
  own: Uint8Array | undefined,
  context: Pick<StoreContext, 'passphrase'>,
  { allowLastTry = false },
): Promise<{ pin: Uint8Array | null | undefined; allowLastTry: boolean; isLastTry: boolean }> {
  const { flags } = session.token;
  const isLastTry = Boolean(flags & CKF.USER_PIN_FINAL_TRY) && !allowLastTry && !(await session.isLoggedIn());
  if (own || flags & CKF.PROTECTED_AUTHENTICATION_PATH) return { pin: own ?? null, allowLastTry, isLastTry };
  const pin = await context.passphrase({ isLastTry });
  return { pin, allowLastTry: allowLastTry || isLastTry, isLastTry };
}

/** The token's answer to a PIN. */
async function send(session: Session, pin: Uint8Array | null, user: number, allowLastTry: boolean) {
  const unlock = await lockLogins(session.token);
  try {
    if (allowLastTry || !((await flagsOf(session.token)) & CKF.USER_PIN_FINAL_TRY))
      return await session.call('C_Login', user, pin, pin?.length ?? 0);
    if (user === CKU.USER && (await session.isLoggedIn())) return CKR.USER_ALREADY_LOGGED_IN;
    throw lastTryError(session);
  } finally {
    unlock();
  }
}

/** A login holds for the whole process, and the token does not look at a second PIN. So we count in its place. */
function compare(known: Verdicts, hash: string, token: string, shareLogin: boolean): void {
  // What was typed at a PIN pad cannot be compared with a PIN that is given.
  if (known.right === undefined || (known.right === PAD) !== (hash === PAD)) {
    if (shareLogin) return;
    throw new KeyslotError(
      'LOCKED',
      `Other code in this process has logged in to ${token}, so the PIN cannot be checked. It may be a worker thread that ended without calling free() on its keys, whose login lasts until the process ends. To rely on that login, set the pack's option shareLogin.`,
    );
  }
  const advice = 'free every key of the token in this process, and open it again';
  if (known.guesses.size >= MOST_GUESSES)
    throw new KeyslotError(
      'LOCKED',
      `After ${MOST_GUESSES} wrong PINs, no more are compared with the one that logged in to ${token}. To have the token check a PIN, ${advice}.`,
    );
  if (known.right === hash) {
    known.guesses.clear();
    return;
  }
  known.guesses.add(hash);
  throw new KeyslotError(
    'BAD_PASSPHRASE',
    `The PIN is wrong for ${token}: it is not the one that logged in. If the PIN has been changed since, ${advice}. Some modules see a new PIN only in a new process.`,
  );
}

/** Logs in, with `null` for a PIN pad. A PIN that the token has refused never reaches it again. */
export function logIn(
  session: Session,
  pin: Uint8Array | null,
  { shareLogin = false, allowLastTry = false, user = CKU.USER },
): Promise<void> {
  const known = verdictsOf(session.token);
  const token = nameOf(session);
  const wrong = () =>
    new KeyslotError(
      'BAD_PASSPHRASE',
      `The PIN is wrong for ${user === CKU.USER ? '' : 'this key on '}${token}.${pin ? ' It is not tried again, since wrong PINs can lock a token. If it has just been changed, restart the process.' : ''}`,
    );
  const hash = pin ? createHmac('sha256', hashKey).update(pin).digest('hex') : PAD;
  return known.inTurn(async () => {
    const wasRefused = [CKU.USER, user].some((kind) => known.wrong.has(`${kind} ${hash}`));
    if (wasRefused || pin?.length === 0) throw wrong();
    const status = await send(session, pin, user, allowLastTry);
    if (status === CKR.USER_ALREADY_LOGGED_IN) {
      if (known.stay !== session.stay) known.right = undefined;
      compare(known, hash, token, shareLogin);
      return;
    }
    if (WRONG_PIN.includes(status)) {
      if (pin) known.wrong.add(`${user} ${hash}`);
      throw wrong();
    }
    if (status === CKR.PIN_LOCKED)
      throw new KeyslotError('LOCKED', `The PIN of ${token} is locked. Its security officer can reset it.`);
    ensureOk(status, `log in to ${token}`);
    if (user !== CKU.USER) return;
    [known.right, known.stay] = [hash, session.stay];
    known.guesses.clear();
  });
}

/** The PIN that logged in, or the error to give if none was to be had. `need` is what the token does only then. */
export async function askAndLogIn(
  session: Session,
  own: Uint8Array | undefined,
  context: Pick<StoreContext, 'passphrase'>,
  options: { shareLogin?: boolean; allowLastTry?: boolean },
  need: string,
): Promise<Uint8Array | null | KeyslotError> {
  const { pin, isLastTry, allowLastTry } = await askForPin(session, own, context, options);
  if (pin === undefined)
    return isLastTry
      ? lastTryError(session)
      : new KeyslotError(
          'PASSPHRASE_REQUIRED',
          `The token ${quote(session.token.place.token)} ${need} only after its PIN.`,
        );
  await logIn(session, pin, { ...options, allowLastTry });
  return pin;
}
