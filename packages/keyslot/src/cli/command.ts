import type { Command } from 'commander';
import type { Session } from './session.js';

/** One subcommand. `Flags` are its own options, as commander parses them. */
export interface Subcommand<Flags = never> {
  name: string;
  summary: string;
  /** What the help says after the summary. */
  description?: string;
  examples: readonly string[];
  configure(command: Command): void;
  /** Returns the exit code. */
  run(session: Session, operands: string[], flags: Flags): Promise<number> | number;
}
