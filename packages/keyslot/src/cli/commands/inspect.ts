import type { Entry, Keyslot } from '@keyslot/core';
import { itemOf } from '@keyslot/x509';
import { summaryRows } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { combine, exitCodeFor, YES } from '../exit.js';
import { displayName } from '../names.js';
import { factRows, factValues, type SignatureSeen } from '../signing/signers.js';
import { escapeLine, escapeLines, print, printJson, table, tell } from '../terminal.js';
import { entriesOf } from '../verdicts.js';

interface Flags {
  text?: boolean;
  json?: boolean;
  showPrivate?: boolean;
}

function opensslText(keys: Keyslot, entry: Entry, { showPrivate }: Flags): string {
  const { key } = entry;
  const keyText = key?.print(key.type === 'private' && !showPrivate ? 'public' : key.type) ?? '';
  return keyText + (itemOf(keys, entry)?.printSignature() ?? '');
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
      .option('--text', 'print every number, as "openssl pkey -text" does')
      .option('--json', 'print one JSON array')
      .option('--show-private', 'like --text, with the secret numbers too');
  },
  async run(session, files, flags) {
    const wantsText = flags.text ?? flags.showPrivate;
    const records: object[] = [];
    let exitCode = YES;
    let separator = '';
    const show = (file: string, name: string, entry: Entry) => {
      // Listing a token should not sign with every key on it.
      if (entry.key?.external)
        tell(`${name}: the public half is as the store states it. "keyslot check" has the key prove it.`);
      const summary = summarize(session.keys, entry);
      if (summary.error) exitCode = combine(exitCode, exitCodeFor(summary.error));
      if (flags.json) {
        records.push({
          file,
          ...summary,
          text: wantsText ? opensslText(session.keys, entry, flags) : undefined,
        });
        return;
      }
      if (wantsText) {
        print(escapeLines(opensslText(session.keys, entry, flags)));
      } else if (entry.key ?? entry.der) {
        print(
          `${separator}${escapeLine(name)}\n${table(summaryRows({ ...summary, error: undefined }), '  ')}`,
        );
        separator = '\n';
      }
      if (summary.error) tell(`${name}: ${summary.error.message}`);
    };
    const showSignature = (file: string, { format, signers }: SignatureSeen) => {
      const rows = signers.flatMap((facts, i) => [
        [`Signer ${i + 1}`],
        ...factRows(facts).map(([label, text]) => [`  ${label}`, text]),
      ]);
      const kind = ['Kind', `signature (${format}), not checked: use "keyslot verify-file"`];
      if (flags.json) records.push({ file, kind: 'signature', format, signers: signers.map(factValues) });
      else print(`${separator}${escapeLine(displayName(file))}\n${table([kind, ...rows], '  ')}`);
      separator = '\n';
    };
    for await (const { file, name, entry, isLast } of entriesOf(session, files, (each) =>
      session.statedEntries(each),
    )) {
      const signature = session.signatures.get(file);
      if (!signature || entry.der) show(file, name, entry);
      if (signature && isLast) showSignature(file, signature);
    }
    if (flags.json) printJson(records);
    return exitCode;
  },
};
