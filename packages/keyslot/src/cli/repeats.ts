import type { Command } from 'commander';
import { usageError } from './exit.js';

// A flag that is given twice adds up or is refused. Left to commander, the second would replace the first.

const adding = new WeakSet<object>();

/** Declares that a flag's parser keeps the earlier values. */
export function addsUp<Parser extends (text: string, earlier: never) => unknown>(parser: Parser): Parser {
  adding.add(parser);
  return parser;
}

export const repeated = addsUp((text: string, earlier: string[] = []) => [...earlier, text]);

/** Call it once the command has all its flags. The values may be secrets, and are not shown. */
export function refuseRepeats(command: Command): void {
  const given = new Map<string, { flag: string; text: unknown }>();
  for (const option of command.options) {
    if (option.parseArg && adding.has(option.parseArg)) continue;
    const flag = option.long ?? option.flags;
    command.on(`option:${option.name()}`, (text: unknown) => {
      const earlier = given.get(option.attributeName()) ?? { flag, text };
      if (earlier.flag !== flag) throw usageError(`${earlier.flag} and ${flag} disagree. Leave one out.`);
      if (earlier.text !== text)
        throw usageError(`${flag} is given twice, and takes one value. Leave one out.`);
      given.set(option.attributeName(), earlier);
    });
  }
}

/** Joins options that several flags can set, as --digest and --option digest=NAME do. */
export function joinOptions(...all: (object | undefined)[]): Record<string, unknown> {
  const joined = new Map<string, unknown>();
  for (const [name, value] of all.flatMap((each) => Object.entries(each ?? {}))) {
    if (value === undefined) continue;
    if ((joined.get(name) ?? value) !== value)
      throw usageError(`The option ${name} is given twice, and takes one value. Leave one out.`);
    joined.set(name, value);
  }
  return Object.fromEntries(joined);
}
