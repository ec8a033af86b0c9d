import type { Entry } from '@keyslot/core';
import { type Item, itemOf } from '@keyslot/x509';
import { algorithmText, KIND_NAMES } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { Issuers } from '../issuers.js';
import { withProgress } from '../progress.js';
import { allEntries, judge, report } from '../verdicts.js';

function checkEntry({ kind, key: stated, error }: Entry, item: Item | undefined, issuers: Issuers): string {
  if (error) throw error;
  const key = item?.kind === 'certificate' ? issuers.keyOf(item) : stated;
  if (!key) return `${KIND_NAMES[kind]}, which holds no key`;
  key.check();
  return `${item ? 'key of a ' : ''}${KIND_NAMES[kind]}, ${algorithmText(key)}`;
}

export const check: Subcommand<{ json?: boolean }> = {
  name: 'check',
  summary: "check that each key is sound, and within the config's policy",
  description: 'Of a certificate or request, it checks the key; "keyslot verify" checks the signature.',
  examples: ['keyslot check server.key dhparams.pem', 'keyslot check --json --config policy.json keys/'],
  configure(command) {
    command
      .argument('<file...>', 'files in any format, folders, or - for standard input')
      .option('--json', 'print one JSON array');
  },
  async run(session, files, { json }) {
    const found = await allEntries(session, files);
    const items = found.map(({ entry }) => itemOf(session.keys, entry));
    const issuers = new Issuers(items);
    const verdicts = [];
    for (const [i, { file, name, entry }] of found.entries()) {
      const facts = json ? { file, ...summarize(session.keys, entry) } : {};
      verdicts.push(
        await withProgress(`Checking ${i + 1} of ${found.length}`, () =>
          judge(name, facts, () => checkEntry(entry, items[i], issuers)),
        ),
      );
    }
    return report(verdicts, ['valid', 'invalid'], json);
  },
};
