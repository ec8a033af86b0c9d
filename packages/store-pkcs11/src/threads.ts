import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { KeyslotError } from '@keyslot/core';

/** How an argument is passed. The module only reads an `input` or a `template`, and may write `bytes` or an `attribute`. */
export type Kind = 'number' | 'flag' | 'input' | 'bytes' | 'template' | 'attribute' | 'initialization';

export interface NativeCall {
  /** The function's place in CK_FUNCTION_LIST. */
  readonly place: number;
  readonly kinds: readonly Kind[];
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
const { gate } = workerData;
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

  const bound = [];
  function bind(place, kinds) {
    const layout = struct({ version: 'uint16_t', pointers: koffi.array('void *', place + 1) });
    const prototype = koffi.proto('ulong', kinds.map((kind) => types[kind]));
    return koffi.decode(koffi.decode(list[0], layout).pointers[place], prototype);
  }

  parentPort.on('message', ({ place, kinds, args }) => guarded(() => {
    // koffi writes an attribute back with an address in place of its value.
    const passed = args.map((each, i) => (kinds[i] === 'attribute' ? { ...each } : each));
    const status = Number((bound[place] ??= bind(place, kinds))(...passed));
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
    return createRequire(import.meta.url ?? __filename).resolve('koffi');
  } catch (cause) {
    throw new KeyslotError('CONFIG', '@keyslot/store-pkcs11 needs the package koffi. Install it.', { cause });
  }
}

/**
 * Calls a module on a few threads of its own, which start as they are needed.
 * On Node's shared pool, a slow token would hold up the process's file reads.
 */
export function threadsFor(path: string): (call: NativeCall, moved: ArrayBuffer[]) => Promise<Answer> {
  const workerData = { path, koffi: koffiPath(), gate: (gate ??= newGate()) };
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
