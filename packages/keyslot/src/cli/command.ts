import type { Keyslot } from '@keyslot/core';
import type { Command } from 'commander';
import type { Session } from './session.js';

/** One subcommand. `Flags` are its own options, as commander parses them. */
export interface Subcommand<Flags = never> {
  name: string;
  summary: string;
  /** What the help says after the summary. */
  description?: string;
  examples: readonly string[];
  /** Whether exit code 0 is a yes that scripts rely on. */
  givesVerdict?: boolean;
  /** Runs once the config is loaded, so that flags can follow from its packs. */
  configure(command: Command, keys: Keyslot): void;
  /** Returns the exit code. */
  run(session: Session, operands: string[], flags: Flags): Promise<number> | number;
}
