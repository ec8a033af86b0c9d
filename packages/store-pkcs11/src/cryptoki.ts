import { realpathSync } from 'node:fs';
import { endianness } from 'node:os';
import { promisify } from 'node:util';
import { KeyslotError, quote } from '@keyslot/core';
import type { KoffiFunc } from 'koffi';
import { CKF, CKR } from './constants.js';

// Each function's place in CK_FUNCTION_LIST, and its arguments.
const FUNCTIONS = {
  C_Initialize: [0, 'initialization'],
  C_GetInfo: [2, 'bytes'],
  C_GetSlotList: [4, 'flag', 'bytes', 'bytes'],
  C_GetSlotInfo: [5, 'number', 'bytes'],
  C_GetTokenInfo: [6, 'number', 'bytes'],
  C_OpenSession: [12, 'number', 'number', 'bytes', 'bytes', 'bytes'],
  C_CloseSession: [13, 'number'],
  C_Login: [18, 'number', 'number', 'bytes', 'number'],
  C_DestroyObject: [22, 'number', 'number'],
  C_GetAttributeValue: [24, 'number', 'number', 'attribute', 'number'],
  C_FindObjectsInit: [26, 'number', 'template', 'number'],
  C_FindObjects: [27, 'number', 'bytes', 'number', 'bytes'],
  C_FindObjectsFinal: [28, 'number'],
  C_SignInit: [42, 'number', 'template', 'number'],
  C_Sign: [43, 'number', 'bytes', 'number', 'bytes', 'bytes'],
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

/** A loaded module. Each call runs on the thread pool, and gives the module's status. */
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

export function ensureOk(status: number, activity: string): void {
  if (status === CKR.OK) return;
  const known = Object.entries(CKR).find(([, value]) => value === status)?.[0];
  const name = known ? `CKR_${known}` : `error 0x${status.toString(16)}`;
  const isRefusal = /^(MECHANISM|KEY_FUNCTION|DATA_LEN)/.test(known ?? '');
  throw new KeyslotError(
    isRefusal ? 'UNSUPPORTED_OPERATION' : 'IO',
    `The PKCS#11 module failed to ${activity}: ${name}.`,
  );
}

async function bind(path: string): Promise<Cryptoki> {
  const { default: koffi } = await import('koffi');
  const struct = IS_WINDOWS ? koffi.pack : koffi.struct;
  const template = koffi.pointer(struct({ type: 'ulong', value: 'void *', length: 'ulong' }));
  const mutexes = koffi.array('void *', 4);
  const types = {
    number: 'ulong',
    flag: 'uchar',
    bytes: 'void *',
    template,
    attribute: koffi.inout(template),
    initialization: koffi.pointer(struct({ mutexes, flags: 'ulong', reserved: 'void *' })),
  };
  // Many modules export no other function.
  const library = koffi.load(path);
  const list = [null];
  const getList = library.func('C_GetFunctionList', 'ulong', [koffi.out(koffi.pointer('void *'))]);
  ensureOk(Number(getList(list)), 'list its functions');
  const layout = struct({
    version: 'uint16_t',
    pointers: koffi.array('void *', FUNCTIONS.C_GenerateKeyPair[0] + 1),
  });
  const { pointers } = koffi.decode(list[0], layout) as { pointers: unknown[] };
  const bound = new Map(
    Object.entries(FUNCTIONS).map(([name, [place, ...kinds]]) => {
      const prototype = koffi.proto(
        'ulong',
        kinds.map((kind) => types[kind]),
      );
      const native = koffi.decode(pointers[place], prototype) as KoffiFunc<(...args: unknown[]) => Ulong>;
      const call: (...args: unknown[]) => Promise<Ulong> = promisify(native.async);
      return [name, call];
    }),
  );
  return async (name, ...args) => {
    // Holding both keeps the collector from unloading the library, or freeing a buffer that is in use.
    const held = [library, args];
    const status = await bound.get(name)?.(...args);
    held.length = 0;
    return Number(status);
  };
}

async function start(path: string): Promise<Cryptoki> {
  const call = await bind(path).catch((cause: unknown) => {
    const reason = cause instanceof Error ? cause.message : '';
    throw new KeyslotError('CONFIG', `The PKCS#11 module ${quote(path)} cannot be loaded. ${reason}`, {
      cause,
    });
  });
  const status = await call('C_Initialize', {
    mutexes: [null, null, null, null],
    flags: CKF.OS_LOCKING_OK,
    reserved: null,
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
