import { join } from 'node:path';
import { jest } from '@jest/globals';
import { cli, folderWith } from '#support';
import { SUBCOMMANDS } from '../src/cli/main.js';
import { run } from './in-process.js';

const folder = folderWith({ 'a.json': {}, 'b.json': {} });
const PAIRS = [
  ['111', '222'],
  ['2031-01-01', '2032-01-01'],
  ['first=1', 'second=2'],
  ['1.2.111=0500', '1.2.222=0500'],
  ['pass:first', 'pass:second'],
  [join(folder, 'a.json'), join(folder, 'b.json')],
];
const REQUIRED = ['--to', '--key', '--issuer', '--signature'];

test.each(SUBCOMMANDS.map((each) => [each.name, each]))(
  'each flag of %s, given twice, adds up or is refused',
  async (name, subcommand) => {
    const action = jest.spyOn(subcommand, 'run').mockReturnValue(0);
    const help = (await run([name, '--help'])).stdout.replace(/\n {4,}/g, ' ');
    const flags = [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+) <.*/gm)];
    const operands = /\[options\](.*)/.exec(help)[1].match(/<.*?>/g) ?? [];
    expect(flags.length).toBeGreaterThanOrEqual(4);
    for (const [line, flag] of flags) {
      const others = flags.flatMap(([, each]) =>
        each !== flag && REQUIRED.includes(each) ? [each, 'x'] : [],
      );
      const seen = async (...values) => {
        action.mockClear();
        const result = await run([name, ...operands, ...others, ...values.flatMap((value) => [flag, value])]);
        return { flag, ...result, flags: JSON.stringify(action.mock.calls[0]?.[2]) };
      };
      const choices = /choices: "(.*?)", "(.*?)"/.exec(line)?.slice(1);
      let pair;
      for (const each of choices ? [choices] : PAIRS)
        if (!pair && (await seen(each[0])).status === 0) pair = each;
      const [first, second, both] = [await seen(pair[0]), await seen(pair[1]), await seen(...pair)];
      expect(second).toMatchObject({ flag, status: 0 });
      if (both.status === 0) expect([first.flags, second.flags]).not.toContain(both.flags);
      else
        expect(both).toMatchObject({
          status: 2,
          flags: undefined,
          stderr: expect.stringMatching(/given twice/),
        });
    }
  },
  120_000,
);

const REQUEST = 'request --key keys/rsa-2048.pem --subject CN=a';
test.each([
  `${REQUEST} --option saltLength=8 --option saltLength=9`,
  `${REQUEST} --salt-length 8 --option saltLength=9`,
  `${REQUEST} --option saltLength=9 --salt-length 8`,
  `${REQUEST} --digest sha384 --option digest=sha256`,
  'generate ec --curve P-256 --setting curve=P-384',
  'generate ec --passout pass:s3cret --passout pass:other',
  `list --config ${join(folder, 'a.json')} --no-config`,
])('%s is refused', (words) => {
  const { status, stderr } = cli(words);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/Leave one out/)]);
  expect(stderr).not.toMatch(/s3cret/);
});

test('the same value twice is allowed', () => {
  expect(cli(`${REQUEST} --subject CN=a --digest sha384 --option digest=sha384`).status).toBe(0);
});
