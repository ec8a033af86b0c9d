// Judges a range of inputs, and keeps the number of the current one where the runner can see it.
import { parentPort, workerData } from 'node:worker_threads';
import { inputNumber } from './inputs.js';
import { judge } from './judge.js';

const THOROUGH_EVERY = 200;

const { first, end, current } = workerData;
for (let number = first; number < end; number++) {
  Atomics.store(current, 0, number);
  const { target, input } = inputNumber(number);
  const result = await judge(input, number % THOROUGH_EVERY === 0).then(
    (outcome) => ({ outcome }),
    (error) => ({ finding: error.stack.split('\n').slice(0, 3).join(' ') }),
  );
  parentPort.postMessage({ number, target, ...result });
}
