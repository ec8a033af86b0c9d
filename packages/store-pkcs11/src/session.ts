import { CKA, CKF, CKR } from './constants.js';
import { ensureOk, type FunctionName, typed, type Typed, ULONG_SIZE, ulongAt, ulongs } from './cryptoki.js';
import { newQueue } from './queue.js';
import type { Token } from './tokens.js';

const BATCH = 64;

/** A session with a token. It closes when its last holder lets go, and the token logs out with its last session. */
export class Session {
  /** A session does one thing at a time. */
  readonly inTurn = newQueue();
  readonly token: Token;
  readonly #handle: bigint;
  #holders = 1;

  private constructor(token: Token, handle: bigint) {
    this.token = token;
    this.#handle = handle;
  }

  static async open(token: Token, { readWrite = false } = {}): Promise<Session> {
    const flags = CKF.SERIAL_SESSION | (readWrite ? CKF.RW_SESSION : 0);
    const handle = ulongs(0);
    ensureOk(await token.call('C_OpenSession', token.slot, flags, null, null, handle), 'open a session');
    return new Session(token, ulongAt(handle));
  }

  call(name: FunctionName, ...args: unknown[]): Promise<number> {
    return this.token.call(name, this.#handle, ...args);
  }

  hold(): void {
    this.#holders++;
  }

  async release(): Promise<void> {
    if (--this.#holders === 0) await this.inTurn(() => this.call('C_CloseSession'));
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
