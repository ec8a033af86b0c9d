import { KeyslotError } from '@keyslot/core';
import { Command, CommanderError, Option } from 'commander';
import type { Subcommand } from './command.js';
import { certify } from './commands/certify.js';
import { check } from './commands/check.js';
import { convert } from './commands/convert.js';
import { crl } from './commands/crl.js';
import { generate } from './commands/generate.js';
import { inspect } from './commands/inspect.js';
import { list } from './commands/list.js';
import { match } from './commands/match.js';
import { request } from './commands/request.js';
import { sign } from './commands/sign.js';
import { signFileCommand } from './commands/sign-file.js';
import { validate } from './commands/validate.js';
import { verify } from './commands/verify.js';
import { verifyFileCommand } from './commands/verify-file.js';
import { COULD_NOT_TELL, exitCodeFor, usageError, YES } from './exit.js';
import { explained, setDebugging, showCause } from './failure.js';
import { type GlobalFlags, load, type Loaded } from './load.js';
import { SOURCES } from './passphrase.js';
import { expandPatterns } from './patterns.js';
import { hidePin, refusePinsInFlags } from './pins-in-uris.js';
import { refuseRepeats, repeated } from './repeats.js';
import { Session, type SessionFlags } from './session.js';
import { escapeLines, handleOutputErrors, tell } from './terminal.js';

export const SUBCOMMANDS: readonly Subcommand[] = [
  inspect,
  check,
  match,
  convert,
  generate,
  validate,
  verify,
  request,
  certify,
  crl,
  sign,
  signFileCommand,
  verifyFileCommand,
  list,
];

const PASTED_KEY = /-----BEGIN|"kty"|^(--[\w-]+=)?(M[A-I]|LS0t|b3Bl)[A-Za-z\d+/=\s]{58,}$/;

/** Every later message would repeat the argument, and with it the secret. */
function refusePastedKeys(argv: readonly string[]): void {
  if (!argv.some((argument) => PASTED_KEY.test(argument))) return;
  throw usageError(
    'An argument looks like a key itself. Name a file, or pipe the key in and give "-" as the file.',
  );
}

function examplesHelp(examples: readonly string[]): string {
  const exitCodes = 'Exit code: 0 is yes, 1 is no (invalid, mismatch, bad signature), 2 is could not tell.';
  return `\n${exitCodes}\n\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`;
}

function buildProgram(version: string, finish: (exitCode: number) => void): Command {
  const program = new Command('keyslot')
    .description(
      'Read, check, compare and convert keys in whatever format they come, validate certificates, and sign files.',
    )
    .version(version)
    .option('--config <file>', 'use this config instead of searching the project for one')
    .option('--no-config', 'use no config: every shipped pack, and the default policy')
    .option(
      '--passin <source>',
      `the passphrase of encrypted input: ${SOURCES}; repeat it for more (default: ask)`,
      repeated,
    )
    .option(
      '--pin <source>',
      'the PIN of a token, from the same sources (default: the first --passin, or ask)',
    )
    .addOption(
      new Option(
        '--raw-private <algorithm>',
        'take a bare private key, as bytes, hex, base64 or a JSON array, for this algorithm or curve',
      ).conflicts('rawPublic'),
    )
    .option('--raw-public <algorithm>', 'the same, for a public key')
    .option('--strict', 'refuse input that needs any repair')
    .option('--debug', 'show what a failing pack threw, which may include secrets')
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) =>
        `${command.name()} ${command.name() === 'help' ? '[command]' : '[options]'}`,
    })
    .configureOutput({
      outputError: (message, write) => {
        write(
          escapeLines(
            message.replace(/^error:/, 'keyslot:').replace(/(unknown option '--?[\w-]+)[^\n]*'/, "$1'"),
          ),
        );
      },
    })
    .showHelpAfterError('Add --help to see the options and some examples.')
    .exitOverride()
    .addHelpText('after', examplesHelp(SUBCOMMANDS.flatMap(({ examples }) => examples.slice(0, 1))));

  refuseRepeats(program);
  refusePinsInFlags(program);

  for (const { name, summary, description } of SUBCOMMANDS) {
    const sentence = `${summary.charAt(0).toUpperCase()}${summary.slice(1)}.`;
    program
      .command(name)
      .summary(summary)
      .description(description ? `${sentence} ${description}` : sentence);
  }
  // The global flags are parsed by now, and the subcommand's own depend on the packs that they load.
  return program.hook('preSubcommand', async (_program, command) => {
    const subcommand = SUBCOMMANDS.find(({ name }) => name === command.name());
    if (!subcommand) return;
    const loaded = await loadFor(program);
    subcommand.configure(command, loaded.keys);
    refuseRepeats(command);
    refusePinsInFlags(command);
    command.addHelpText('after', examplesHelp(subcommand.examples)).action(async () => {
      const operands = expandPatterns(command);
      const flags = command.optsWithGlobals<SessionFlags>();
      finish(await subcommand.run(new Session(loaded, flags), operands, flags as never));
    });
  });
}

/** A broken config does not keep anyone from the help. */
async function loadFor(program: Command): Promise<Loaded> {
  const flags = program.opts<GlobalFlags>();
  setDebugging(flags.debug ?? false);
  return load(flags).catch((error: unknown) => {
    if (!program.args.some((word) => word === '--help' || word === '-h')) throw error;
    tell(`warning: ${error instanceof KeyslotError ? error.message : String(error)}`);
    return load({ config: false });
  });
}

/** "help convert" is "convert --help", which goes through the hook above. */
function withHelpAsFlag(argv: readonly string[]): readonly string[] {
  const [first, second] = argv.slice(2);
  return first === 'help' && SUBCOMMANDS.some(({ name }) => name === second)
    ? [...argv.toSpliced(2, 1), '--help']
    : argv;
}

/** `--email -Vera@example.com` reads as `-V`, and `-h` may be a slip for `--host`. Neither must pass for a yes. */
function hasDisplacedWork({ code }: CommanderError, program: Command, argv: readonly string[]): boolean {
  const isVersion = code === 'commander.version';
  // The version is printed before the global flags have been taken out.
  const words = isVersion ? argv.slice(2) : program.args;
  const asked = SUBCOMMANDS.filter(({ givesVerdict }) => isVersion || givesVerdict);
  return words.slice(0, -2).some((word) => asked.some(({ name }) => name === word));
}

/** Runs the command, and returns its exit code. */
export async function main(argv: readonly string[], version: string): Promise<number> {
  handleOutputErrors();
  let exitCode = YES;
  const program = buildProgram(version, (code) => (exitCode = code));
  try {
    refusePastedKeys(argv);
    await program.parseAsync(withHelpAsFlag(argv.map((word, i) => (i < 2 ? word : hidePin(word)))));
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) {
      if (error.exitCode !== 0) return COULD_NOT_TELL;
      if (!hasDisplacedWork(error, program, argv)) return YES;
      tell(
        'Nothing was done, since an argument asks for the help or the version. Give a value that starts with "-" as --flag=VALUE.',
      );
      return COULD_NOT_TELL;
    }
    if (!(error instanceof KeyslotError)) showCause(error);
    tell(
      error instanceof KeyslotError
        ? explained(error).message
        : `A pack, or Keyslot itself, failed unexpectedly: ${String(error)}`,
    );
    return error instanceof KeyslotError ? exitCodeFor(error) : COULD_NOT_TELL;
  }
}
