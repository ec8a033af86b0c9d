import { join } from 'node:path';
import { ROOT, spawn } from '#support';

test('a quick seeded run of the fuzzer finds nothing, and reaches past the parsers', () => {
  const { stdout } = spawn(process.execPath, [join(ROOT, 'test/fuzz/run.js'), '8000']);
  expect(stdout).toMatch(/^(?!Finding)[^]*fuzz: 8000 passed, 0 failed/);
  for (const target of ['text', 'keys', 'x509', 'jwk'])
    expect(stdout).toMatch(new RegExp(`${target} .* [1-9]\\d* +│\n`));
});
