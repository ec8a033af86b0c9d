import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
export const collectGarbage = runInNewContext('gc');

const ROUNDS = 11;
const ROUND_MS = 40;
// V8 optimises a function only after thousands of calls, as a server makes.
const WARM_UP_MS = 1000;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function timeRound(run, inputs, duration = ROUND_MS) {
  const start = performance.now();
  let calls = 0;
  do {
    for (const input of inputs) {
      const result = run(input);
      if (result instanceof Promise) await result;
    }
    calls += inputs.length;
  } while (performance.now() - start < duration);
  // Freeing OpenSSL's keys takes time, which would otherwise be charged to the next contender.
  collectGarbage({ type: 'minor' });
  return ((performance.now() - start) * 1000) / calls;
}

/**
 * Microseconds per call for each contender: the median of rounds that take turns, so that noise hits all alike.
 * A contender is `{ run(input), check(result, input) }`, and is checked on every input before it is timed.
 */
export async function race(inputs, contenders, rounds = ROUNDS) {
  const entries = Object.entries(contenders).filter(([, contender]) => contender);
  for (const [name, { run, check }] of entries) {
    for (const input of inputs) {
      if (!(await check(await run(input), input))) throw new Error(`${name} gave a wrong result.`);
    }
  }
  for (const [, { run }] of entries) await timeRound(run, inputs, WARM_UP_MS);
  const times = entries.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, [, { run }]] of entries.entries()) times[i].push(await timeRound(run, inputs));
  }
  return Object.fromEntries(entries.map(([name], i) => [name, median(times[i])]));
}

/** The whole time, and the longest gap between the ticks of a 1 ms timer. */
export async function watch(job) {
  const start = performance.now();
  let [last, longest] = [start, 0];
  const tick = () => ([longest, last] = [Math.max(longest, performance.now() - last), performance.now()]);
  const timer = setInterval(tick, 1);
  await job();
  clearInterval(timer);
  tick();
  return [last - start, longest];
}

export const figure = (value) =>
  value === undefined ? '' : String(Number(value.toPrecision(value < 10 ? 2 : 3)));

export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

/** Prints races as a table whose last column is Keyslot's time over that of `baseline`. */
export function printRaces(title, races, baseline = 'node:crypto') {
  const names = [...new Set(Object.values(races).flatMap(Object.keys))];
  const rows = Object.entries(races).map(([label, times]) => [
    label,
    ...names.map((name) => figure(times[name])),
    figure(times.Keyslot / times[baseline]),
  ]);
  printTable(title, ['', ...names, `Keyslot ÷ ${baseline}`], rows);
}
