import { type Entry, type Key, KeyslotError } from '@keyslot/core';
import { type Item, itemOf } from '@keyslot/x509';
import { algorithmText, KIND_NAMES } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { Issuers } from '../issuers.js';
import { withMeter } from '../progress.js';
import { allEntries, judge, report } from '../verdicts.js';

const STAGES = { checking: 'Checking each key', comparing: 'Comparing the keys' };

function keyToCheck(
  { key, error }: Entry,
  item: Item | undefined,
  issuers: Issuers,
): Key | KeyslotError | undefined {
  try {
    return error ?? (item?.kind === 'certificate' ? issuers.keyOf(item) : key);
  } catch (cause) {
    if (cause instanceof KeyslotError) return cause;
    throw cause;
  }
}

export const check: Subcommand<{ json?: boolean }> = {
  name: 'check',
  summary: "check that each key is sound, and within the config's policy",
  description:
    'Keys are also held against each other, for shared primes. Of a certificate or request, it checks the key; "keyslot verify" checks the signature.',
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
    const outcomes = found.map(({ entry }, i) => keyToCheck(entry, items[i], issuers));
    const audited = outcomes.flatMap((key, at) => (key && !(key instanceof KeyslotError) ? { key, at } : []));
    const findings = withMeter((show) =>
      session.keys.audit(
        audited.map(({ key }) => key),
        {
          onProgress(stage, fraction) {
            show(STAGES[stage], fraction);
          },
        },
      ),
    );
    for (const { index, error, other = -1 } of findings) {
      const partner = found[audited[other]?.at ?? -1]?.name;
      outcomes[audited[index]?.at ?? -1] =
        partner === undefined
          ? error
          : new KeyslotError(error.code, `${error.message} The other key is in ${partner}.`);
    }
    const verdicts = [];
    for (const [i, { file, name, entry }] of found.entries()) {
      const outcome = outcomes[i];
      verdicts.push(
        await judge(name, json ? { file, ...summarize(session.keys, entry) } : {}, () => {
          if (outcome instanceof KeyslotError) throw outcome;
          if (!outcome) return `${KIND_NAMES[entry.kind]}, which holds no key`;
          return `${items[i] ? 'key of a ' : ''}${KIND_NAMES[entry.kind]}, ${algorithmText(outcome)}`;
        }),
      );
    }
    return report(verdicts, ['valid', 'invalid'], json);
  },
};
