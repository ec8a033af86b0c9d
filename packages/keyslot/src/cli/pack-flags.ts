import type { OptionSpec } from '@keyslot/core';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addsUp, joinOptions } from './repeats.js';

// Flags for the options that the loaded packs declare.

type Values = Record<string, unknown>;

// The command sets these, and would override them.
const OWN_OPTIONS = ['type', 'format', 'allowLoss', 'passphrase', 'cipher'];

function parseValue(text: string, { type = 'string' }: Pick<OptionSpec, 'type'>): unknown {
  if (type === 'string') return text;
  if (type === 'number' ? /^\d{1,15}$/.test(text) : /^(true|false)$/.test(text)) return JSON.parse(text);
  throw new InvalidArgumentError(type === 'number' ? 'Give a whole number.' : 'Give true or false.');
}

/** Gives each option a flag, unless the command has one of that name. `--option` still reaches it then. */
export function addPackFlags(
  command: Command,
  specs: Readonly<Record<string, OptionSpec>>,
  implied?: Values,
): void {
  const taken = [...command.options, ...(command.parent?.options ?? [])].map(({ long }) => long);
  for (const [name, spec] of Object.entries(specs)) {
    const flag = `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    if (taken.includes(flag) || !/^(?!no[A-Z]|help$)[a-z][a-zA-Z\d]*$/.test(name)) continue;
    const operand =
      spec.type === 'boolean' ? '' : spec.choices ? ' <name>' : spec.type === 'number' ? ' <n>' : ' <text>';
    const option = new Option(flag + operand, spec.help);
    if (spec.choices) option.choices(spec.choices);
    else if (spec.type === 'number') option.argParser((text) => parseValue(text, spec));
    command.addOption(implied ? option.implies(implied) : option);
    command.on(`option:${option.name()}`, () => {
      const earlier = command.getOptionValue('option') as Values | undefined;
      command.setOptionValue(
        'option',
        joinOptions(earlier, { [name]: command.getOptionValue(name) as unknown }),
      );
    });
  }
}

/** For any option, described or not. One with no type is a number or a boolean if it looks like one. */
export function addOptionFlag(
  command: Command,
  specs: Readonly<Record<string, OptionSpec>>,
  flag = '--option',
  help = "any of a pack's own options; repeat it for more",
): void {
  const parse = (text: string, earlier: Values | undefined) => {
    const [, name, value = 'true'] = /^([A-Za-z][\w.-]*)(?:=(.*))?$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError('Write it as name=value.');
    if (OWN_OPTIONS.includes(name))
      throw new InvalidArgumentError(`${name} is not a pack's option, and has a flag of its own.`);
    const guessed = /^(true|false)$/.test(value)
      ? 'boolean'
      : /^(0|[1-9]\d{0,14})$/.test(value)
        ? 'number'
        : 'string';
    const spec = Object.hasOwn(specs, name) ? (specs[name] ?? {}) : ({ type: guessed } as const);
    return joinOptions(earlier, { [name]: parseValue(value, spec) });
  };
  command.option(`${flag} <name=value>`, help, addsUp(parse));
}

/** The values of both kinds of flag. */
export interface PackFlags {
  option?: Values;
}
