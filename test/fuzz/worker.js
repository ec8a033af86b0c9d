// Judges a range of inputs, and keeps the number of the current one where the runner can see it.
import { parentPort, workerData } from 'node:worker_threads';
import { judgeChain } from './chains.js';
import { inputNumber } from './inputs.js';
import { judge } from './judge.js';
import { judgeSignature } from './signatures.js';

const THOROUGH_EVERY = 200;
// Of every ten inputs, these two are not for the key reader.
const OWN_EVERY = 10;
const OWN_JUDGES = { 1: ['chains', judgeChain], 2: ['signatures', judgeSignature] };

const { first, end, current } = workerData;
for (let number = first; number < end; number++) {
  Atomics.store(current, 0, number);
  const [kind, own] = OWN_JUDGES[number % OWN_EVERY] ?? [];
  const { target, input } = own ? { target: kind } : inputNumber(number);
  const judged = own ? own(number) : judge(input, number % THOROUGH_EVERY === 0);
  const result = await judged.then(
    (outcome) => ({ outcome }),
    (error) => ({ finding: error.stack.split('\n').slice(0, 3).join(' ') }),
  );
  parentPort.postMessage({ number, target, ...result });
}
