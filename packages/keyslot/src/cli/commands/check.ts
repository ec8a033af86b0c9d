import type { Entry } from '@keyslot/core';
import { algorithmText, KIND_NAMES } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { entriesOf, judge, report } from '../verdicts.js';

function checkEntry({ kind, key, error }: Entry): string {
  if (error) throw error;
  if (!key) return `${KIND_NAMES[kind]}, which holds no key`;
  key.check();
  return `${KIND_NAMES[kind]}, ${algorithmText(key)}`;
}

export const check: Subcommand<{ json?: boolean }> = {
  name: 'check',
  summary: "check that each key is sound, and within the config's policy",
  examples: ['keyslot check server.key dhparams.pem', 'keyslot check --json --config policy.json keys/*'],
  configure(command) {
    command
      .argument('<file...>', 'files in any format, or - for standard input')
      .option('--json', 'print one JSON array');
  },
  async run(session, files, { json }) {
    const verdicts = [];
    for await (const { file, name, entry } of entriesOf(session, files)) {
      verdicts.push(await judge(name, json ? { file, ...summarize(entry) } : {}, () => checkEntry(entry)));
    }
    return report(verdicts, ['valid', 'invalid'], json);
  },
};
