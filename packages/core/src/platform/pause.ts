import { afterEvents, runtime } from './runtime.js';

const waiting: (() => void)[] = [];

function resumeOne(): void {
  waiting.shift()?.();
  if (waiting.length > 0) afterEvents(resumeOne);
}

/** Lets the event loop run. It resumes one caller a turn, so that many tasks stall it no more than one does. */
export function pause(): Promise<void> {
  // workerd cancels a request that waits for another's timer.
  if (runtime() === 'workerd') return Promise.resolve();
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) afterEvents(resumeOne);
  });
}
