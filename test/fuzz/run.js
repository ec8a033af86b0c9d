// npm run fuzz -- [COUNT] [FIRST]. A finding gives its input's number; `npm run fuzz -- 1 NUMBER` repeats it.
import { inputNumber } from './inputs.js';
import { judge } from './judge.js';

const THOROUGH_EVERY = 200;
const MOST_FINDINGS = 20;

const [count = 1_000_000, first = 1] = process.argv.slice(2).map(Number);
const tally = {};
let [tried, findings] = [0, 0];
for (; tried < count && findings < MOST_FINDINGS; tried++) {
  const { target, input } = inputNumber(first + tried);
  tally[target] ??= { refused: 0, accepted: 0, compared: 0 };
  try {
    tally[target][await judge(input, (first + tried) % THOROUGH_EVERY === 0)]++;
  } catch (error) {
    findings++;
    console.log(
      `Finding: input ${first + tried} (${target}): ${error.stack.split('\n').slice(0, 3).join(' ')}`,
    );
  }
}
console.table(tally);
console.log(`fuzz: ${tried - findings} passed, ${findings} failed`);
process.exitCode = findings > 0 ? 1 : 0;
