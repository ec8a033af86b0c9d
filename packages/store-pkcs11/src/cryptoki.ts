import { realpathSync } from 'node:fs';
import { endianness } from 'node:os';
import { isNativeError, isUint8Array } from 'node:util/types';
import { KeyslotError, quote } from '@keyslot/core';
import { CKF, CKR } from './constants.js';
import { threadsFor } from './threads.js';

// Each function's place in CK_FUNCTION_LIST, and its arguments.
const FUNCTIONS = {
  C_Initialize: [0, 'initialization'],
  C_GetInfo: [2, 'bytes'],
  C_GetSlotList: [4, 'flag', 'bytes', 'bytes'],
  C_GetSlotInfo: [5, 'number', 'bytes'],
  C_GetTokenInfo: [6, 'number', 'bytes'],
  C_OpenSession: [12, 'number', 'number', 'bytes', 'bytes', 'bytes'],
  C_CloseSession: [13, 'number'],
  C_GetSessionInfo: [15, 'number', 'bytes'],
  C_Login: [18, 'number', 'number', 'input', 'number'],
  C_DestroyObject: [22, 'number', 'number'],
  C_GetAttributeValue: [24, 'number', 'number', 'attribute', 'number'],
  C_FindObjectsInit: [26, 'number', 'template', 'number'],
  C_FindObjects: [27, 'number', 'bytes', 'number', 'bytes'],
  C_FindObjectsFinal: [28, 'number'],
  C_SignInit: [42, 'number', 'template', 'number'],
  C_Sign: [43, 'number', 'input', 'number', 'bytes', 'bytes'],
  C_GenerateKeyPair: [59, 'number', 'template', 'template', 'number', 'template', 'number', 'bytes', 'bytes'],
} as const;

export type FunctionName = keyof typeof FUNCTIONS;
/** A handle, a slot or another CK_ULONG. */
export type Ulong = number | bigint;
/** CK_ATTRIBUTE and CK_MECHANISM, which have one layout. */
export interface Typed {
  type: number;
  value: Uint8Array | null;
  length: Ulong;
}

/** A loaded module. Each call runs on another thread, and gives the module's status. */
export type Cryptoki = (name: FunctionName, ...args: unknown[]) => Promise<number>;

const IS_WINDOWS = process.platform === 'win32';
export const ULONG_SIZE = IS_WINDOWS || ['arm', 'ia32'].includes(process.arch) ? 4 : 8;
const IS_LITTLE_ENDIAN = endianness() === 'LE';

export function ulongs(...values: number[]): Uint8Array {
  const array = ULONG_SIZE === 4 ? Uint32Array.from(values) : BigUint64Array.from(values, BigInt);
  return new Uint8Array(array.buffer);
}

export function ulongAt(bytes: Uint8Array, offset = 0): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return ULONG_SIZE === 4
    ? BigInt(view.getUint32(offset, IS_LITTLE_ENDIAN))
    : view.getBigUint64(offset, IS_LITTLE_ENDIAN);
}

export function typed(type: number, value?: Uint8Array): Typed {
  return { type, value: value?.length ? value : null, length: value?.length ?? 0 };
}

const LOSSES = [
  CKR.SESSION_CLOSED,
  CKR.SESSION_HANDLE_INVALID,
  CKR.DEVICE_REMOVED,
  CKR.TOKEN_NOT_PRESENT,
  CKR.USER_NOT_LOGGED_IN,
  CKR.KEY_HANDLE_INVALID,
  CKR.OBJECT_HANDLE_INVALID,
];
const losses = new WeakSet<object>();

/** Whether an error of `ensureOk` is one that a new session may mend. */
export function isLoss(error: unknown): boolean {
  return error instanceof KeyslotError && losses.has(error);
}

export function ensureOk(status: number, activity: string): void {
  if (status === CKR.OK) return;
  const known = Object.entries(CKR).find(([, value]) => value === status)?.[0];
  const name = known ? `CKR_${known}` : `error 0x${status.toString(16)}`;
  const isRefusal = /^(MECHANISM|KEY_FUNCTION|DATA_LEN)/.test(known ?? '');
  const error = new KeyslotError(
    isRefusal ? 'UNSUPPORTED_OPERATION' : 'IO',
    `The PKCS#11 module failed to ${activity}: ${name}.`,
  );
  if (LOSSES.includes(status)) losses.add(error);
  throw error;
}

function bind(path: string): Cryptoki {
  const run = threadsFor(path, FUNCTIONS);
  return async (name, ...given) => {
    const [, ...kinds] = FUNCTIONS[name];
    // Bytes are copied once and then moved, so that the one copy of a PIN can be zeroed.
    const args = given.map((each) => (isUint8Array(each) ? new Uint8Array(each) : each));
    const moved = args.filter(isUint8Array).map(({ buffer }) => buffer as ArrayBuffer);
    const answer = await run({ name, args }, moved);
    kinds.forEach((kind, i) => {
      const [ours, theirs] = [given[i], answer.args[i]];
      if (kind === 'attribute') {
        const [attribute, read] = [ours as Typed, theirs as Typed];
        attribute.length = read.length;
        if (isUint8Array(read.value)) attribute.value?.set(read.value);
      } else if (isUint8Array(ours) && isUint8Array(theirs)) {
        if (kind === 'bytes') ours.set(theirs);
        theirs.fill(0);
      }
    });
    return answer.status;
  };
}

async function start(path: string): Promise<Cryptoki> {
  const call = bind(path);
  const initialization = { mutexes: [null, null, null, null], flags: CKF.OS_LOCKING_OK, reserved: null };
  const status = await call('C_Initialize', initialization).catch((cause: unknown) => {
    const reason = isNativeError(cause) ? cause.message : '';
    throw new KeyslotError('CONFIG', `The PKCS#11 module ${quote(path)} cannot be loaded. ${reason}`, {
      cause,
    });
  });
  if (status !== CKR.CRYPTOKI_ALREADY_INITIALIZED) ensureOk(status, 'start');
  return call;
}

// A module is one for the whole process. Other code may be using it, so it is never finalized.
const started = new Map<string, Promise<Cryptoki>>();

export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

export function loadModule(given: string): Promise<Cryptoki> {
  const path = realPath(given);
  const starting = started.get(path) ?? start(path);
  started.set(path, starting);
  starting.catch(() => started.delete(path));
  return starting;
}
