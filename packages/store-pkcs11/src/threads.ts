import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { KeyslotError } from '@keyslot/core';
import { CKR } from './constants.js';

/** How an argument is passed. The module only reads an `input` or a `template`, and may write `bytes` or an `attribute`. */
export type Kind = 'number' | 'flag' | 'input' | 'bytes' | 'template' | 'attribute' | 'initialization';

/** Each function's place in CK_FUNCTION_LIST, and its arguments. */
type Functions = Readonly<Record<string, readonly [number, ...Kind[]]>>;

export interface NativeCall {
  readonly name: string;
  readonly args: unknown[];
}

export interface Answer {
  readonly status: number;
  /** The arguments, as the module left them. */
  readonly args: unknown[];
}

const MOST_THREADS = 4;
// Places in the gate: how many threads are inside koffi, and whether more may enter.
const [INSIDE, CLOSED] = [0, 1];
let gate: Int32Array | undefined;

// Source text, so that there is no file for a bundler to lose.
const THREAD = `
const { parentPort, workerData } = require('node:worker_threads');
const { gate, functions } = workerData;
function guarded(job) {
  Atomics.add(gate, ${INSIDE}, 1);
  try {
    if (!Atomics.load(gate, ${CLOSED})) job();
  } finally {
    Atomics.sub(gate, ${INSIDE}, 1);
    Atomics.notify(gate, ${INSIDE});
  }
}

guarded(() => {
  const koffi = require(workerData.koffi);
  koffi.config({ sync_stack_size: 16 * 1024 * 1024 });
  const struct = process.platform === 'win32' ? koffi.pack : koffi.struct;
  const template = koffi.pointer(struct({ type: 'ulong', value: 'void *', length: 'ulong' }));
  const mutexes = koffi.array('void *', 4);
  const types = {
    number: 'ulong',
    flag: 'uchar',
    input: 'void *',
    bytes: 'void *',
    template,
    attribute: koffi.inout(template),
    initialization: koffi.pointer(struct({ mutexes, flags: 'ulong', reserved: 'void *' })),
  };

  // A global, or the collector would unload it.
  globalThis.library = koffi.load(workerData.path);
  // Many modules export no other function.
  const getList = library.func('C_GetFunctionList', 'ulong', [koffi.out(koffi.pointer('void *'))]);
  const list = [null];
  if (Number(getList(list)) !== 0) throw new Error('It failed to list its functions.');

  // All are bound now, since koffi does not survive being stopped while it binds.
  const count = Math.max(...Object.values(functions).map(([place]) => place)) + 1;
  const layout = struct({ version: 'uint16_t', pointers: koffi.array('void *', count) });
  const { pointers } = koffi.decode(list[0], layout);
  const bound = {};
  for (const [name, [place, ...kinds]] of Object.entries(functions)) {
    const prototype = koffi.proto('ulong', kinds.map((kind) => types[kind]));
    bound[name] = pointers[place] ? koffi.decode(pointers[place], prototype) : () => ${CKR.FUNCTION_NOT_SUPPORTED};
  }

  parentPort.on('message', ({ name, args }) => guarded(() => {
    const [, ...kinds] = functions[name];
    // koffi writes an attribute back with an address in place of its value.
    const passed = args.map((each, i) => (kinds[i] === 'attribute' ? { ...each } : each));
    const status = Number(bound[name](...passed));
    kinds.forEach((kind, i) => kind === 'attribute' && (args[i].length = passed[i].length));
    parentPort.postMessage({ status, args }, args.filter(ArrayBuffer.isView).map(({ buffer }) => buffer));
  }));
});
`;

/** koffi aborts the process if its thread is stopped under it, so an exit waits for the calls that are under way. */
function newGate(): Int32Array {
  const shared = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  process.once('exit', () => {
    Atomics.store(shared, CLOSED, 1);
    for (let inside; (inside = Atomics.load(shared, INSIDE)) > 0;) Atomics.wait(shared, INSIDE, inside);
  });
  return shared;
}

function koffiPath(): string {
  try {
    // The CommonJS build has no import.meta.
    const { url = __filename } = import.meta as { url?: string };
    return createRequire(url).resolve('koffi');
  } catch (cause) {
    throw new KeyslotError('CONFIG', '@keyslot/store-pkcs11 needs the package koffi. Install it.', { cause });
  }
}

/**
 * Calls a module on a few threads of its own, which start as they are needed.
 * On Node's shared pool, a slow token would hold up the process's file reads.
 */
export function threadsFor(
  path: string,
  functions: Functions,
): (call: NativeCall, moved: ArrayBuffer[]) => Promise<Answer> {
  const workerData = { path, functions, koffi: koffiPath(), gate: (gate ??= newGate()) };
  const idle: Worker[] = [];
  const waiting: (() => void)[] = [];
  let busy = 0;
  return async (call, moved) => {
    if (busy < MOST_THREADS) busy++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      const thread = idle.pop() ?? new Worker(THREAD, { eval: true, execArgv: [], workerData });
      thread.ref();
      thread.postMessage(call, moved);
      const [answer] = (await once(thread, 'message')) as [Answer];
      thread.unref();
      idle.push(thread);
      return answer;
    } finally {
      const next = waiting.shift();
      if (next) next();
      else busy--;
    }
  };
}
