import { join } from 'node:path';
import { ROOT, spawn } from '#support';

test('a quick seeded run of the fuzzer finds nothing, and reaches past the parsers', () => {
  const { stdout } = spawn(process.execPath, [join(ROOT, 'test/fuzz/run.js'), '8000']);
  expect(stdout).toMatch(/^(?!Finding)[^]*fuzz: 8000 passed, 0 failed/);
  for (const target of ['text', 'keys', 'x509', 'jwk', 'chains', 'signatures'])
    expect(stdout).toMatch(new RegExp(`${target} .* [1-9]\\d* +│\n`));
});

test.each([
  [{ FUZZ_SECONDS: '0.001' }, /takes more than/],
  [{ FUZZ_MEGABYTES: '4' }, /memory/],
])('the fuzzer fails past %j', (env, finding) => {
  expect(spawn(process.execPath, [join(ROOT, 'test/fuzz/run.js'), '2', '200'], { env })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(finding),
  });
});
