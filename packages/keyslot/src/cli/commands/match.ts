import { KeyslotError } from '@keyslot/core';
import { algorithmText } from '../../summary/rows.js';
import { errorSummary } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { exitCodeFor, NO, YES } from '../exit.js';
import { displayName } from '../session.js';
import { report, type Verdict } from '../verdicts.js';

export const match: Subcommand<{ json?: boolean }> = {
  name: 'match',
  summary: 'say whether keys, certificates and requests hold the same key',
  description: 'Each file is compared with the first. The exit code is 0 only if all of them match.',
  examples: ['keyslot match server.crt server.key', 'keyslot match server.crt keys/*'],
  configure(command) {
    command
      .argument('<file>', 'the key, certificate or request to look for')
      .argument('<others...>', 'the files to compare with it')
      .option('--json', 'print one JSON array');
  },
  async run(session, [first = '', ...others], { json }) {
    const wanted = await session.key(first);
    const verdicts: Verdict[] = [];
    for (const file of others) {
      const name = displayName(file);
      try {
        const key = await session.key(file);
        const note = `${key.equals(wanted) ? 'the same key as' : 'not the key of'} ${displayName(first)} (${algorithmText(key)})`;
        verdicts.push({
          name,
          exitCode: key.equals(wanted) ? YES : NO,
          note,
          facts: { file, fingerprint: key.fingerprint() },
        });
      } catch (error) {
        if (!(error instanceof KeyslotError)) throw error;
        const note = error.message.replace(`${name}: `, '');
        verdicts.push({
          name,
          exitCode: exitCodeFor(error),
          note,
          facts: { file, error: errorSummary(error) },
        });
      }
    }
    return report(verdicts, ['match', 'differs'], json);
  },
};
