import type { Entry, Keyslot } from '@keyslot/core';
import { itemOf } from '@keyslot/x509';
import { summaryRows } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { combine, exitCodeFor, YES } from '../exit.js';
import { displayName } from '../names.js';
import { printRecord, printRevocations } from '../revocations.js';
import { factRows, factValues, type SignatureSeen } from '../signing/signers.js';
import { escapeLine, escapeLines, print, table, tell } from '../terminal.js';
import { entriesOf } from '../verdicts.js';

interface Flags {
  text?: boolean;
  json?: boolean;
  revoked?: boolean;
  showPrivate?: boolean;
}

function opensslText(keys: Keyslot, entry: Entry, { showPrivate }: Flags): string {
  const { key } = entry;
  const keyText = key?.print(key.type === 'private' && !showPrivate ? 'public' : key.type) ?? '';
  return keyText + (itemOf(keys, entry)?.printSignature() ?? '');
}

function signatureRecord(file: string, { format, signers }: SignatureSeen): object {
  return { file, kind: 'signature', format, signers: signers.map(factValues) };
}

function signatureText(file: string, { format, signers }: SignatureSeen): string {
  const rows = signers.flatMap((facts, i) => [
    [`Signer ${i + 1}`],
    ...factRows(facts).map(([label, text]) => [`  ${label}`, text]),
  ]);
  const kind = ['Kind', `signature (${format}), not checked: use "keyslot verify-file"`];
  return `${escapeLine(displayName(file))}\n${table([kind, ...rows], '  ')}`;
}

export const inspect: Subcommand<Flags> = {
  name: 'inspect',
  summary: 'say what each file holds',
  examples: [
    'keyslot inspect server.key',
    'keyslot inspect --json keys/',
    'cat id_ed25519.pub | keyslot inspect -',
  ],
  configure(command) {
    command
      .argument('<file...>', 'files in any format, folders, or - for standard input')
      .option('--text', 'print every number, as "openssl pkey -text" does, and the entries of a CRL')
      .option('--revoked', "list a CRL's serial numbers, dates and reasons, also in --json")
      .option('--json', 'print one JSON array')
      .option('--show-private', 'like --text, with the secret numbers too');
  },
  async run(session, files, flags) {
    const { keys } = session;
    const wantsText = flags.text ?? flags.showPrivate;
    let [exitCode, count] = [YES, 0];
    const separator = () => (flags.json ? (count++ === 0 ? '[\n' : ',\n') : count++ === 0 ? '' : '\n');

    const showEntry = async (file: string, name: string, entry: Entry) => {
      // Listing a token should not sign with every key on it.
      if (entry.key?.external)
        tell(`${name}: the public half is as the store states it. "keyslot check" has the key prove it.`);
      const [summary, item] = [summarize(keys, entry), itemOf(keys, entry)];
      const crl = item?.kind === 'crl' && (wantsText ?? flags.revoked) ? item : undefined;
      const text = wantsText ? opensslText(keys, entry, flags) : undefined;
      let fault;
      if (flags.json) {
        print(separator());
        fault = await printRecord({ file, ...summary, text }, crl);
      } else {
        if (!wantsText && (entry.key ?? entry.der))
          print(
            `${separator()}${escapeLine(name)}\n${table(summaryRows({ ...summary, error: undefined }), '  ')}`,
          );
        fault = crl && (await printRevocations(crl));
        print(escapeLines(text ?? ''));
      }
      const error = summary.error ?? fault;
      if (error) exitCode = combine(exitCode, exitCodeFor(error));
      if (error && !flags.json) tell(`${name}: ${error.message}`);
    };

    try {
      for await (const { file, name, entry, isLast } of entriesOf(session, files, (each) =>
        session.statedEntries(each),
      )) {
        const signature = session.signatures.get(file);
        if (!signature || entry.der) await showEntry(file, name, entry);
        if (!signature || !isLast) continue;
        print(separator());
        if (flags.json) await printRecord(signatureRecord(file, signature), undefined);
        else print(signatureText(file, signature));
      }
    } finally {
      if (flags.json) print(count === 0 ? '[]\n' : '\n]\n');
    }
    return exitCode;
  },
};
