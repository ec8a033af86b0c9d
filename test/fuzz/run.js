// npm run fuzz -- [COUNT] [FIRST]. A finding gives its input's number; `npm run fuzz -- 1 NUMBER` repeats it.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';

const MOST_FINDINGS = 20;
// Far above what linear work on two megabytes needs, and far below what anything worse would.
const MOST_SECONDS = Number(process.env.FUZZ_SECONDS ?? 15);
const MOST_MEGABYTES = Number(process.env.FUZZ_MEGABYTES ?? 256);

const [count = 1_000_000, first = 1] = process.argv.slice(2).map(Number);
const tally = {};
let [passed, findings] = [0, 0];

function report(number, finding) {
  findings++;
  console.log(`Finding: input ${number}: ${finding}`);
}

/** Resolves to the number to go on from: `end`, or the one after an input that took too much. */
function judgeRange(start, end) {
  const current = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
  const worker = new Worker(new URL('worker.js', import.meta.url), {
    workerData: { first: start, end, current },
    resourceLimits: { maxOldGenerationSizeMb: MOST_MEGABYTES },
  });
  let [watched, next] = [-1, end];
  const abandon = (finding) => {
    report(current[0], finding);
    next = current[0] < 0 ? end : current[0] + 1;
    worker.terminate();
  };
  const watchdog = setInterval(() => {
    if (watched === current[0] && watched >= 0) abandon(`it takes more than ${MOST_SECONDS} s`);
    watched = current[0];
  }, MOST_SECONDS * 1000);
  worker.on('error', (error) => abandon(error.message));
  worker.on('message', ({ number, target, outcome, finding }) => {
    tally[target] ??= { refused: 0, accepted: 0, compared: 0 };
    if (finding) report(number, `(${target}) ${finding}`);
    else {
      tally[target][outcome]++;
      passed++;
    }
    if (findings >= MOST_FINDINGS) worker.terminate();
  });
  return new Promise((resolve) =>
    worker.on('exit', () => {
      clearInterval(watchdog);
      resolve(next);
    }),
  );
}

const share = Math.ceil(count / availableParallelism());
await Promise.all(
  Array.from({ length: Math.ceil(count / share) }, async (_, i) => {
    const end = first + Math.min((i + 1) * share, count);
    for (let start = first + i * share; start < end && findings < MOST_FINDINGS;)
      start = await judgeRange(start, end);
  }),
);
console.table(tally);
console.log(`fuzz: ${passed} passed, ${findings} failed`);
process.exitCode = findings > 0 ? 1 : 0;
