/** Why a call failed. Codes are stable; messages are for people and may improve. */
export type ErrorCode =
  | 'AMBIGUOUS'
  | 'BAD_PASSPHRASE'
  | 'BAD_SIGNATURE'
  | 'CONFIG'
  | 'DUPLICATE_METHOD'
  | 'INVALID_ARGUMENT'
  | 'INVALID_KEY'
  | 'IO'
  | 'KEY_FREED'
  | 'LIMIT'
  | 'LOCKED'
  | 'MALFORMED'
  | 'NOT_FOUND'
  | 'PACK_FAILED'
  | 'PASSPHRASE_REQUIRED'
  | 'POLICY'
  | 'UNSUPPORTED_ALGORITHM'
  | 'UNSUPPORTED_FORMAT'
  | 'UNSUPPORTED_OPERATION'
  | 'UNTRUSTED';

/** What is known of a key that the policy refused, and that so has no `Key`. */
export interface RefusedKey {
  readonly algorithm: string;
  readonly bits?: number;
  readonly size?: number;
  readonly securityBits?: number;
  readonly details?: Readonly<Record<string, string | number | undefined>>;
  readonly fingerprint?: string;
  readonly comment?: string;
}

/** What an error can tell a program beyond its code. */
export interface ErrorDetails {
  /** Byte offset of the fault in the binary data. */
  offset?: number;
  /** Line of the fault, or of the block that holds it, counted from 1. */
  line?: number;
  /** The object identifier that nothing loaded knows. */
  oid?: string;
  /** The npm package that would handle the input. */
  pack?: string;
  /** With `POLICY`, when a key is read or made. */
  refusedKey?: RefusedKey;
  cause?: unknown;
}

const BRAND = Symbol.for('keyslot.error');
const AWAITED = '\nAwaited:';

/** The one error type that Keyslot throws. Its message never holds secret material. */
export class KeyslotError extends Error {
  // A bundler renames a class that mentions itself.
  /** @internal */
  static override readonly name = 'KeyslotError';
  override readonly name = 'KeyslotError';
  readonly code: ErrorCode;
  declare readonly offset?: number;
  declare readonly line?: number;
  declare readonly oid?: string;
  declare readonly pack?: string;
  declare readonly refusedKey?: RefusedKey;

  constructor(code: ErrorCode, message: string, { cause, ...details }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(
      this,
      Object.fromEntries(Object.entries<unknown>(details).filter(([, v]) => v !== undefined)),
    );
    Object.defineProperty(this, BRAND, { value: true });
  }

  /**
   * Runs an asynchronous call. If it fails with a `KeyslotError`, the stack gains the frames that await it, which an error
   * lacks if it was made in a callback, before the call, or deeper than the engine records.
   */
  static async traced<T>(call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (error) {
      if (error instanceof KeyslotError) {
        // The last caller replaces any other, so that an error that is thrown again does not grow.
        const [origin = ''] = String(error.stack).split(AWAITED);
        Reflect.set(error, 'stack', origin + AWAITED + String(new Error().stack).replace(/^.*/, ''));
      }
      throw error;
    }
  }

  /** A pack may be bound to another copy of core, and its errors still count. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== KeyslotError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is KeyslotError {
  return error instanceof KeyslotError && error.code === code;
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

/** A foreign message could quote key bytes, so it stays in `cause`. */
export function asKeyslotError(error: unknown, activity: string): KeyslotError {
  if (error instanceof KeyslotError) return error;
  const message = `A pack failed unexpectedly while ${activity}. The error's "cause" has the details.`;
  return new KeyslotError('PACK_FAILED', message, { cause: error });
}

export function invalidKey(reason: string): KeyslotError {
  return new KeyslotError(
    'INVALID_KEY',
    `Invalid key: ${reason}. Do not use it; get a fresh copy, or replace it.`,
  );
}

/** Throws `INVALID_KEY` with `reason` unless `condition` holds. The building block of check slots. */
export function ensureValid(condition: boolean, reason: string): asserts condition {
  if (!condition) throw invalidKey(reason);
}

/** Whether a function that must be synchronous gave a promise. If so, its rejection is kept from ending the process. */
export function disarmIfPromise(result: unknown): boolean {
  if (typeof (result as Partial<Promise<unknown>> | null | undefined)?.then !== 'function') return false;
  void (result as Promise<unknown>).then(undefined, () => undefined);
  return true;
}

/** The `BAD_SIGNATURE` error, for a verify slot that can say more than "no". */
export function badSignature(reason: string): KeyslotError {
  return new KeyslotError('BAD_SIGNATURE', `Bad signature: ${reason}.`);
}

/** The `BAD_PASSPHRASE` error, for a lock's `open`. */
export function wrongPassphrase(): KeyslotError {
  return new KeyslotError(
    'BAD_PASSPHRASE',
    'The passphrase is wrong. If you are sure of it, the file is damaged.',
  );
}

/** Makes untrusted text fit for a message: quoted, short, and free of control characters. */
export function quote(text: unknown): string {
  const whole = typeof text === 'object' && text !== null ? '[object]' : String(text);
  const short = whole.length > 64 ? `${whole.slice(0, 64)}…` : whole;
  return JSON.stringify(short).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\ufffd');
}
