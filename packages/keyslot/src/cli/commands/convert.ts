import type { ExportOptions } from '@keyslot/core';
import { Option } from 'commander';
import type { Subcommand } from '../command.js';
import { usageError, YES } from '../exit.js';
import { addOutputFlags, openOutput, type OutputFlags } from '../output.js';

const TYPES = ['spki', 'pkcs8', 'pkcs1', 'sec1', 'traditional', 'parameters'] as const;
const FORMATS = ['raw-public', 'raw-private'] as const;

interface Flags extends OutputFlags, Pick<ExportOptions, 'pointForm' | 'curveForm'> {
  to: (typeof TYPES | typeof FORMATS)[number];
  public?: boolean;
}

function exportOptions({ to, der, pointForm, curveForm }: Flags): ExportOptions {
  const type = TYPES.find((candidate) => candidate === to);
  if (der && !type) throw usageError(`--der does not go with --to ${to}. Leave one out.`);
  return { type, format: type ? (der ? 'der' : 'pem') : to, pointForm, curveForm };
}

export const convert: Subcommand<Flags> = {
  name: 'convert',
  summary: 'write a key in another format',
  examples: [
    'keyslot convert server.key --to pkcs8 --out server.pk8.pem',
    'keyslot convert server.key --to spki',
  ],
  configure(command) {
    command
      .argument('<file>', 'a key in any format, or - for standard input')
      .addOption(
        new Option('--to <format>', 'the format to write')
          .choices([...TYPES, ...FORMATS])
          .makeOptionMandatory(),
      )
      .option('--public', 'write only the public half')
      .addOption(
        new Option('--point-form <form>', 'how to write an EC point').choices([
          'uncompressed',
          'compressed',
          'hybrid',
        ]),
      )
      .addOption(
        new Option('--curve-form <form>', 'name an EC curve, or spell it out').choices(['named', 'explicit']),
      );
    addOutputFlags(command);
  },
  async run(session, [file = ''], flags) {
    const options = exportOptions(flags);
    const write = openOutput(flags, [file]);
    const found =
      flags.to === 'parameters'
        ? await session.read(file, (input) => session.keys.readParameters(input))
        : await session.key(file);
    const key = flags.public || flags.to === 'spki' || flags.to === 'raw-public' ? found.publicKey() : found;
    write(key.export(options), { secret: key.type === 'private' });
    return YES;
  },
};
