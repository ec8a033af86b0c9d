import { CKA, CKF, CKR, CKS } from './constants.js';
import { ensureOk, type FunctionName, typed, type Typed, ULONG_SIZE, ulongAt, ulongs } from './cryptoki.js';
import { newQueue } from './queue.js';
import { findAgain, type Token } from './tokens.js';

const BATCH = 64;

/** The sessions of one module. */
interface Sessions {
  /** A token logs out when its last session closes, which must not overlap with the opening of the next. */
  readonly inOrder: ReturnType<typeof newQueue>;
  /** After a loss, a module may give a handle out again. It then belongs to the newer session. */
  readonly owners: Map<bigint, Session>;
  /** By slot, a mark that lasts for as long as this thread has any session there. */
  readonly stays: Map<bigint, object>;
}

const modules = new WeakMap<Token['call'], Sessions>();

/** A session with a token. It closes when its last holder lets go, and the token logs out with its last session. */
export class Session {
  /** A session does one thing at a time. */
  readonly inTurn = newQueue();
  #token: Token;
  readonly #flags: number;
  readonly #all: Sessions;
  #handle = 0n;
  #holders = 1;

  private constructor(token: Token, flags: number) {
    this.#token = token;
    this.#flags = flags;
    this.#all = modules.get(token.call) ?? { inOrder: newQueue(), owners: new Map(), stays: new Map() };
    modules.set(token.call, this.#all);
  }

  static async open(token: Token, { readWrite = false } = {}): Promise<Session> {
    const session = new Session(token, CKF.SERIAL_SESSION | (readWrite ? CKF.RW_SESSION : 0));
    await session.#all.inOrder(() => session.#connect(token));
    return session;
  }

  get token(): Token {
    return this.#token;
  }

  async #connect(token: Token): Promise<void> {
    const opened = ulongs(0);
    ensureOk(
      await token.call('C_OpenSession', token.slot, this.#flags, null, null, opened),
      'open a session',
    );
    const handle = ulongAt(opened);
    const [oldToken, oldHandle] = [this.#token, this.#handle];
    [this.#token, this.#handle] = [token, handle];
    const { owners, stays } = this.#all;
    owners.set(handle, this);
    if (!stays.has(token.slot)) stays.set(token.slot, {});
    // The old one closes only now, so that the login outlasts it.
    if (handle !== oldHandle) await this.#close(oldToken, oldHandle);
  }

  async #close({ call, slot } = this.#token, handle = this.#handle): Promise<void> {
    const { owners, stays } = this.#all;
    if (owners.get(handle) !== this) return;
    owners.delete(handle);
    if (![...owners.values()].some(({ token }) => token.slot === slot)) stays.delete(slot);
    await call('C_CloseSession', handle);
  }

  /** While this is the same, the token has not logged out for want of a session. */
  get stay(): object | undefined {
    return this.#all.stays.get(this.#token.slot);
  }

  /** Replaces a session that is lost, or stuck in an operation. */
  async renew(): Promise<void> {
    const token = await findAgain(this.#token);
    await this.#all.inOrder(() => this.#connect(token));
  }

  async call(name: FunctionName, ...args: unknown[]): Promise<number> {
    if (this.#all.owners.get(this.#handle) !== this) return CKR.SESSION_CLOSED;
    return this.#token.call(name, this.#handle, ...args);
  }

  hold(): void {
    this.#holders++;
  }

  /** Never rejects, since `free` has nobody to tell. */
  async release(): Promise<void> {
    if (--this.#holders === 0)
      await this.inTurn(() => this.#all.inOrder(() => this.#close())).catch(() => undefined);
  }

  async isLoggedIn(): Promise<boolean> {
    const info = ulongs(0, 0, 0, 0);
    ensureOk(await this.call('C_GetSessionInfo', info), 'describe a session');
    return [CKS.RO_USER_FUNCTIONS, CKS.RW_USER_FUNCTIONS].includes(Number(ulongAt(info, ULONG_SIZE)));
  }

  async find(template: readonly Typed[]): Promise<bigint[]> {
    ensureOk(await this.call('C_FindObjectsInit', template, template.length), 'search the token');
    const [batch, count] = [new Uint8Array(BATCH * ULONG_SIZE), ulongs(0)];
    const found: bigint[] = [];
    try {
      do {
        ensureOk(await this.call('C_FindObjects', batch, BATCH, count), 'search the token');
        for (let i = 0; i < ulongAt(count); i++) found.push(ulongAt(batch, i * ULONG_SIZE));
      } while (ulongAt(count) > 0);
    } finally {
      await this.call('C_FindObjectsFinal');
    }
    return found;
  }

  /** An attribute's value, or `undefined` if the object has none to show. */
  async get(object: bigint, name: keyof typeof CKA): Promise<Uint8Array | undefined> {
    const sizing = typed(CKA[name]);
    const status = await this.call('C_GetAttributeValue', object, sizing, 1);
    if (status === CKR.ATTRIBUTE_TYPE_INVALID || status === CKR.ATTRIBUTE_SENSITIVE) return undefined;
    ensureOk(status, `read CKA_${name}`);
    if (Number(sizing.length) === 0) return undefined;
    const value = new Uint8Array(Number(sizing.length));
    const reading = typed(CKA[name], value);
    ensureOk(await this.call('C_GetAttributeValue', object, reading, 1), `read CKA_${name}`);
    return value.slice(0, Number(reading.length));
  }

  async isSet(object: bigint, name: keyof typeof CKA): Promise<boolean> {
    return Boolean((await this.get(object, name))?.[0]);
  }
}
