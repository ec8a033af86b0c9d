import type { Entry } from '@keyslot/core';
import { summaryRows } from '../../summary/rows.js';
import { summarize } from '../../summary/summary.js';
import type { Subcommand } from '../command.js';
import { exitCodeFor, YES } from '../exit.js';
import { escapeLine, escapeLines, print, printJson, table, tell } from '../terminal.js';
import { entriesOf } from '../verdicts.js';

interface Flags {
  text?: boolean;
  json?: boolean;
  showPrivate?: boolean;
}

function opensslText({ key }: Entry, { showPrivate }: Flags): string {
  return key?.print(key.type === 'private' && !showPrivate ? 'public' : key.type) ?? '';
}

export const inspect: Subcommand<Flags> = {
  name: 'inspect',
  summary: 'say what each file holds',
  examples: [
    'keyslot inspect server.key',
    'keyslot inspect --json keys/*',
    'cat id_ed25519.pub | keyslot inspect -',
  ],
  configure(command) {
    command
      .argument('<file...>', 'files in any format, or - for standard input')
      .option('--text', 'print every number, as "openssl pkey -text" does')
      .option('--json', 'print one JSON array')
      .option('--show-private', 'like --text, with the secret numbers too');
  },
  async run(session, files, flags) {
    const wantsText = flags.text ?? flags.showPrivate;
    const records = [];
    let exitCode = YES;
    let separator = '';
    for await (const { file, name, entry } of entriesOf(session, files)) {
      const summary = summarize(entry);
      if (entry.error) exitCode = Math.max(exitCode, exitCodeFor(entry.error));
      if (flags.json) {
        records.push({ file, ...summary, text: wantsText ? opensslText(entry, flags) : undefined });
        continue;
      }
      if (wantsText) {
        print(escapeLines(opensslText(entry, flags)));
      } else if (entry.key ?? entry.der) {
        print(
          `${separator}${escapeLine(name)}\n${table(summaryRows({ ...summary, error: undefined }), '  ')}`,
        );
        separator = '\n';
      }
      if (summary.error) tell(`${name}: ${summary.error.message}`);
    }
    if (flags.json) printJson(records);
    return exitCode;
  },
};
