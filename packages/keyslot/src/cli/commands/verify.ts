import { badSignature, type Key, KeyslotError, type Signed } from '@keyslot/core';
import { type Item, itemOf } from '@keyslot/x509';
import { KIND_NAMES } from '../../summary/rows.js';
import { summarize, type Summary } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { Issuers } from '../issuers.js';
import { addOptionFlag, addPackFlags, type PackFlags } from '../pack-flags.js';
import { tell } from '../terminal.js';
import { allEntries, judge, report } from '../verdicts.js';

interface Signer {
  description: string;
  key: () => Key;
  /** What to add if it fails. */
  advice?: string;
}

type Found = Awaited<ReturnType<typeof allEntries>>[number] & { item: Item | undefined };

/** With --issuer, only its keys count, so that a file cannot vouch for itself. */
function signersFor(item: Item, issuers: Issuers, given: readonly Found[] | undefined): Signer[] {
  if (item.kind === 'request') return [{ description: 'its own key', key: () => item.publicKey }];
  const named = issuers.of(item).map((issuer) => ({
    description: issuer === item ? 'its own key' : issuer.subject,
    key: () => issuers.keyOf(issuer),
  }));
  const isMisnamed = given?.some(({ item: holder }) => holder) && named.length === 0;
  const advice = isMisnamed
    ? ` It names ${item.issuer} as its issuer, and --issuer has no such certificate.`
    : '';
  const bare = (given ?? []).flatMap(({ name, entry: { key }, item: holder }) =>
    key && (!holder || named.length === 0)
      ? [{ description: `the key in ${name}`, key: () => key, advice }]
      : [],
  );
  return [...named, ...bare];
}

function periodNote(item: Item): string {
  if (item.kind === 'request') return '';
  try {
    if (item.kind === 'crl')
      return item.nextUpdate && item.nextUpdate < new Date() ? ', but it is out of date' : '';
    if (item.notAfter < new Date()) return `, but it expired on ${item.notAfter.toISOString().slice(0, 10)}`;
    return item.notBefore > new Date() ? ', but it is not valid yet' : '';
  } catch (error) {
    if (error instanceof KeyslotError) return ', but its dates cannot be read';
    throw error;
  }
}

async function verifyItem(
  item: Item,
  signers: readonly Signer[],
  options: object | undefined,
): Promise<string> {
  let failure: KeyslotError | undefined;
  for (const { description, key, advice = '' } of signers) {
    try {
      await item.verify(key(), options);
      return `signed by ${description} (${item.signatureInfo.name})${periodNote(item)}`;
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      // A candidate that could not be tried leaves the answer open.
      if (!failure || failure.code === 'BAD_SIGNATURE')
        failure = new KeyslotError(error.code, error.message + advice, { cause: error.cause });
    }
  }
  throw (
    failure ??
    new KeyslotError(
      'NOT_FOUND',
      `It was issued by ${'issuer' in item ? item.issuer : ''}. Give that certificate with --issuer FILE.`,
    )
  );
}

/** For a signature in a pack's own format. The signer that it names counts only without --issuer. */
async function verifySigned(
  signed: Signed,
  given: readonly Found[] | undefined,
  summary: Summary,
): Promise<string> {
  const signer = signed.signer();
  const trusted = given?.find(({ entry }) => entry.key?.equals(signer));
  if (given && !trusted) throw badSignature('it names another signer than any key of --issuer');
  await signed.verify(signer);
  const note = summary.expired ? `, but it expired on ${summary.notAfter?.slice(0, 10) ?? ''}` : '';
  return `signed by ${trusted ? `the key in ${trusted.name}` : 'the key that it names, which only --issuer can confirm'} (${signed.name})${note}`;
}

export const verify: Subcommand<{ issuer?: string; json?: boolean } & PackFlags> = {
  name: 'verify',
  summary: 'check the signatures of certificates, requests and CRLs',
  description:
    'This is not chain validation: dates, revocation, constraints and trust do not count in the result. Without --issuer, issuers are sought among the files themselves.',
  examples: [
    'keyslot verify server.crt --issuer ca.crt',
    'keyslot verify fullchain.pem root.crt',
    'keyslot verify server.csr',
  ],
  configure(command, { registry }) {
    command
      .argument('<file...>', 'certificates, requests or CRLs, or - for standard input')
      .option(
        '--issuer <file>',
        'the certificates or keys that signed them directly; for a chain, all its CAs',
      )
      .option('--json', 'print one JSON array');
    const unstated = Object.fromEntries(
      Object.entries(registry.options('sign')).filter(([, { isStated }]) => !isStated),
    );
    addOptionFlag(command, unstated);
    addPackFlags(command, unstated);
  },
  async run(session, files, { issuer, json, option }) {
    const find = async (names: string[]): Promise<Found[]> =>
      (await allEntries(session, names)).map((each) => ({ ...each, item: itemOf(session.keys, each.entry) }));
    const found = await find(files);
    const given = issuer === undefined ? undefined : await find([issuer]);
    const unusable = given?.every(({ entry }) => !entry.key) ? given[0] : undefined;
    if (unusable)
      throw new KeyslotError(
        unusable.entry.error?.code ?? 'NOT_FOUND',
        `${unusable.name}: ${unusable.entry.error?.message ?? 'It holds no key.'}`,
      );
    const issuers = new Issuers((given ?? found).map(({ item }) => item));
    const filesWithItems = new Set(
      found.filter(({ item, entry }) => item ?? entry.signed).map(({ file }) => file),
    );

    const verdicts = [];
    for (const { file, name, entry, item } of found) {
      // The key in a server's combined file is not a failure.
      if (!item && !entry.signed && entry.key && filesWithItems.has(file)) continue;
      verdicts.push(
        await judge(name, json ? { file, ...summarize(session.keys, entry), error: undefined } : {}, () => {
          if (item) return verifyItem(item, signersFor(item, issuers, given), option);
          if (entry.signed) return verifySigned(entry.signed, given, summarize(session.keys, entry));
          throw (
            entry.error ??
            new KeyslotError(
              'NOT_FOUND',
              `It holds no signature, only: ${KIND_NAMES[entry.kind]}. For keys, use "keyslot check".`,
            )
          );
        }),
      );
    }
    const exitCode = report(verdicts, ['good', 'bad'], json);
    tell(
      'Only signatures were checked. This is not chain validation: dates, revocation and trust do not count in the result.',
    );
    return exitCode;
  },
};
