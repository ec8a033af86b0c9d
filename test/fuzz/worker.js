// Judges a range of inputs, and keeps the number of the current one where the runner can see it.
import { parentPort, workerData } from 'node:worker_threads';
import { judgeChain } from './chains.js';
import { inputNumber } from './inputs.js';
import { judge } from './judge.js';

const THOROUGH_EVERY = 200;
const CHAIN_EVERY = 10;

const { first, end, current } = workerData;
for (let number = first; number < end; number++) {
  Atomics.store(current, 0, number);
  const { target, input } = number % CHAIN_EVERY === 1 ? { target: 'chains' } : inputNumber(number);
  const judged = target === 'chains' ? judgeChain(number) : judge(input, number % THOROUGH_EVERY === 0);
  const result = await judged.then(
    (outcome) => ({ outcome }),
    (error) => ({ finding: error.stack.split('\n').slice(0, 3).join(' ') }),
  );
  parentPort.postMessage({ number, target, ...result });
}
