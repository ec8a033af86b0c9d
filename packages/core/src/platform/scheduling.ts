import { runtime } from './runtime.js';

// A trip through the thread pool takes longer than most signatures, so quick work stays on the calling thread.
// When many calls are made at once, as in Promise.all, those past the budget go to the pool.

const BUDGET_MS = 4;
const settled = Promise.resolve();
let spent = 0;

function reset(): void {
  spent = 0;
}

export function hasInlineBudget(): boolean {
  return spent < BUDGET_MS;
}

export function spendInline<T>(work: () => T): T {
  if (runtime() !== 'node') return work();
  if (spent === 0) void settled.then(reset);
  const start = performance.now();
  try {
    return work();
  } finally {
    spent += performance.now() - start;
  }
}

// Handing over thousands of jobs at once would stall the thread too, and hold up the process's files and DNS.
const MOST_IN_POOL = 16;
const queued: (() => void)[] = [];
let running = 0;

export async function inPool<T>(job: () => T | Promise<T>): Promise<T> {
  if (running < MOST_IN_POOL) running++;
  else await new Promise<void>((resolve) => queued.push(resolve));
  try {
    return await job();
  } finally {
    const next = queued.shift();
    if (next) next();
    else running--;
  }
}
