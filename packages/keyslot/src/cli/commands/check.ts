import { type Entry, type Key, type Keyslot, KeyslotError } from '@keyslot/core';
import { type Item, itemOf } from '@keyslot/x509';
import { algorithmText, KIND_NAMES, marksText } from '../../summary/rows.js';
import { DAY_MS, type Summary, summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { exitCodeFor, NO } from '../exit.js';
import { wholeNumber } from '../flags.js';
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

/** A date that cannot be read is no proof that the certificate lasts. */
function assertLasts(summary: Summary, item: Item | undefined, days: number): void {
  const { kind, notAfter, nextUpdate, expired, error } = summary;
  if (notAfter === undefined && !item) return;
  if (nextUpdate !== undefined && Date.parse(nextUpdate) <= Date.now() + days * DAY_MS)
    throw new KeyslotError(
      'POLICY',
      `The CRL is due to be replaced on ${nextUpdate.slice(0, 10)}. Make the next one.`,
    );
  if (kind === 'crl' && nextUpdate === undefined && error) throw new KeyslotError(error.code, error.message);
  if (notAfter === undefined && kind === 'certificate')
    throw new KeyslotError('MALFORMED', error?.message ?? 'It has no end date.');
  if (notAfter === undefined || Date.parse(notAfter) > Date.now() + days * DAY_MS) return;
  const day = notAfter.slice(0, 10);
  throw new KeyslotError(
    'POLICY',
    expired
      ? `The certificate expired on ${day}. Renew it.`
      : `The certificate expires on ${day}, within ${days} days. Renew it.`,
  );
}

/** The certificates inside a key must be readable and, if that is asked, must last. A no outranks a doubt. */
function assertEnclosed(keys: Keyslot, entry: Entry, days: number | undefined): void {
  const faults = (entry.certificates?.() ?? []).flatMap((each, index) => {
    try {
      if (days !== undefined && each.der) assertLasts(summarize(keys, each), itemOf(keys, each), days);
      if (each.error) throw each.error;
      return [];
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      return new KeyslotError(error.code, `Its certificate ${index + 1}: ${error.message}`);
    }
  });
  const fault = faults.find((each) => exitCodeFor(each) === NO) ?? faults[0];
  if (fault) throw fault;
}

export const check: Subcommand<{ json?: boolean; expiresWithin?: number }> = {
  name: 'check',
  givesVerdict: true,
  summary: "check that each key is sound, and within the config's policy",
  description:
    'Keys are also held against each other, for shared primes. Of a certificate or request, it checks the key; "keyslot verify" checks the signature.',
  examples: [
    'keyslot check server.key dhparams.pem',
    'keyslot check --expires-within 30 --json --config policy.json keys/',
  ],
  configure(command) {
    command
      .argument('<file...>', 'files in any format, folders, or - for standard input')
      .option(
        '--expires-within <days>',
        'also refuse a certificate or CRL that has ended by then',
        wholeNumber,
      )
      .option('--json', 'print one JSON array');
  },
  async run(session, files, { json, expiresWithin }) {
    const found = await allEntries(session, files);
    const items = found.map(({ entry }) => itemOf(session.keys, entry));
    const issuers = new Issuers(items);
    const outcomes = found.map(({ entry }, i) => keyToCheck(entry, items[i], issuers));
    const audited = outcomes.flatMap((key, at) => (key && !(key instanceof KeyslotError) ? { key, at } : []));
    const findings = withMeter((show) =>
      session.keys.audit(
        // One held elsewhere has proved its public half by now, and has nothing else to look at.
        audited.map(({ key }) => (key.external ? key.publicKey() : key)),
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
      const summary = (json ?? expiresWithin) === undefined ? undefined : summarize(session.keys, entry);
      verdicts.push(
        await judge(name, { file, ...summary }, () => {
          const isBad = outcome instanceof KeyslotError && exitCodeFor(outcome) === NO;
          if (summary && expiresWithin !== undefined && !isBad) assertLasts(summary, items[i], expiresWithin);
          if (outcome instanceof KeyslotError) throw outcome;
          assertEnclosed(session.keys, entry, expiresWithin);
          if (!outcome) return `${KIND_NAMES[entry.kind]}, which holds no key`;
          const what = `${items[i] ? 'key of a ' : ''}${KIND_NAMES[entry.kind]}, ${algorithmText(outcome)}`;
          return entry.marks?.length ? `${what}; ${marksText(entry)}` : what;
        }),
      );
    }
    return report(verdicts, ['valid', 'invalid'], json);
  },
};
