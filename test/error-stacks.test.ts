import { join } from 'node:path';
import { ROOT, spawn } from '#support';

// A child process, since jest changes how stacks are made and how many frames they keep.
const { stdout, stderr } = spawn(process.execPath, [join(ROOT, 'test/support/rejections.js')]);
if (!stdout) throw new Error(stderr);
const { rejections, repeated } = JSON.parse(stdout);

test.each(rejections)('$name rejects with the frame that awaited it', ({ expected, code, stack }) => {
  expect(code).toBe(expected);
  expect(stack).toMatch(/^KeyslotError: .*\n[^]*at (async )?theCaller /);
});

test('an error that is thrown again keeps its origin, and names only its last caller', () => {
  expect(repeated).toMatch(/at madeEarlier [^]*at async secondCaller /);
  expect(repeated).not.toMatch(/firstCaller/);
});
