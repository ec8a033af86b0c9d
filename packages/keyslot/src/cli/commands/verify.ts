import { KeyslotError } from '@keyslot/core';
import { type Item, itemOf } from '@keyslot/x509';
import { KIND_NAMES } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import { restrictionOf } from '../collections.js';
import type { Subcommand } from '../command.js';
import { addOptionFlag, addPackFlags, type PackFlags } from '../pack-flags.js';
import { repeated } from '../repeats.js';
import type { Session } from '../session.js';
import { SIGNATURE_ADVICE } from '../signing/signers.js';
import { tell } from '../terminal.js';
import { allEntries, judge, report } from '../verdicts.js';
import type { Found } from '../verifying/found.js';
import { Signers } from '../verifying/signers.js';

async function find(session: Session, files: readonly string[]): Promise<Found[]> {
  const all = await allEntries(session, files);
  return all.map((each) => ({ ...each, item: itemOf(session.keys, each.entry) }));
}

/** Each --issuer must give a key. A restricted one that cannot be read might be any signer's. */
async function findIssuers(session: Session, files: readonly string[]): Promise<Found[]> {
  const given = [];
  for (const file of new Set(files)) {
    const found = await find(session, [file]);
    const keyless = found.filter(({ entry }) => !entry.key);
    const unusable =
      keyless.length === found.length ? keyless[0] : keyless.find(({ entry }) => restrictionOf(entry));
    if (unusable)
      throw new KeyslotError(
        unusable.entry.error?.code ?? 'NOT_FOUND',
        `${unusable.name}: ${unusable.entry.error?.message ?? 'It holds no key.'}`,
      );
    const off = found.find(({ entry }) => entry.inComment ?? (entry.label !== undefined && entry.amidText));
    if (off)
      throw new KeyslotError(
        'MALFORMED',
        `${off.name}: It stands in a comment, or beside a marker that cannot be applied to it. Remove one or the other.`,
      );
    for (const { name, entry } of keyless)
      if (entry.error) tell(`warning: ${name} was passed over. ${entry.error.message}`);
    given.push(found);
  }
  return given.flat();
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

export const verify: Subcommand<{ issuer?: string[]; json?: boolean } & PackFlags> = {
  name: 'verify',
  givesVerdict: true,
  summary: 'check the signatures of certificates, requests and CRLs',
  description:
    'This is not chain validation: dates, revocation, constraints and trust do not count in the result. For those, use "keyslot validate". Without --issuer, issuers are sought among the files themselves.',
  examples: [
    'keyslot verify server.crt --issuer ca.crt',
    'keyslot verify fullchain.pem --issuer root.crt',
    'keyslot verify server.csr',
  ],
  configure(command, { registry }) {
    command
      .argument('<file...>', 'certificates, requests or CRLs, or - for standard input')
      .option(
        '--issuer <file>',
        'the certificates or keys that they must lead up to, through CAs among the files; repeat it for more',
        repeated,
      )
      .option('--json', 'print one JSON array');
    const unstated = Object.fromEntries(
      Object.entries(registry.options('sign')).filter(([, { isStated }]) => !isStated),
    );
    addOptionFlag(command, unstated);
    addPackFlags(command, unstated);
  },
  async run(session, files, { issuer, json, option }) {
    const found = await find(session, files);
    const signers = new Signers(found, issuer && (await findIssuers(session, issuer)), option);
    const outcomes = await signers.ofItems();
    const filesWithItems = new Set(
      found.filter(({ item, entry }) => item ?? entry.signed).map(({ file }) => file),
    );

    const verdicts = [];
    for (const each of found) {
      const { file, name, entry, item } = each;
      // The key in a server's combined file is not a failure.
      const isBareKey = entry.key && !item && !entry.signed && !entry.certificates?.().length;
      if (isBareKey && filesWithItems.has(file)) continue;
      verdicts.push(
        await judge(
          name,
          json ? { file, ...summarize(session.keys, entry), error: undefined } : {},
          async () => {
            // An ECDSA signature is two numbers, as an RSA key and DH parameters are.
            if (entry.error && (entry.unrecognized ?? entry.error.code === 'AMBIGUOUS'))
              throw new KeyslotError(entry.error.code, `${entry.error.message} ${SIGNATURE_ADVICE}`);
            if (entry.inSignedMessage && entry.der)
              throw new KeyslotError(
                'UNSUPPORTED_OPERATION',
                'It is part of a signed message, whose signers were not checked. For its certificates alone, use "keyslot convert --to certificates" first. ' +
                  SIGNATURE_ADVICE,
              );
            const outcome = item && outcomes.get(item);
            if (outcome instanceof KeyslotError) throw outcome;
            if (outcome)
              return `signed by ${outcome.description} (${item.signatureInfo.name})${periodNote(item)}`;
            if (entry.signed) {
              const signer = await signers.ofSigned(each, entry.signed);
              const { expired, notAfter = '' } = summarize(session.keys, entry);
              return `signed by ${signer} (${entry.signed.name})${expired ? `, but it expired on ${notAfter.slice(0, 10)}` : ''}`;
            }
            throw (
              entry.error ??
              new KeyslotError(
                'NOT_FOUND',
                `It holds no signature, only: ${KIND_NAMES[entry.kind]}. For keys, use "keyslot check". ${SIGNATURE_ADVICE}`,
              )
            );
          },
        ),
      );
    }
    const exitCode = report(verdicts, ['good', 'bad'], json);
    tell(
      'Only signatures were checked. This is not chain validation: dates, revocation and trust do not count in the result. To learn whether a certificate is trusted, use "keyslot validate".',
    );
    return exitCode;
  },
};
