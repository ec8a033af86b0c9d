import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { KeyslotError } from '@keyslot/core';
import { escapeLine } from './terminal.js';

const [INTERRUPT, END_OF_INPUT, ERASE_LINE] = [0x03, 0x04, 0x15];
const BACKSPACES = [0x7f, 0x08];
const LINE_ENDS = [0x0d, 0x0a];

/** The terminal itself, because standard input may be carrying the key. */
function openTerminal(): { input: number; output: number } | undefined {
  // A script that captures our messages would hang on a prompt that it never expected.
  if (!process.stderr.isTTY && !process.stdin.isTTY) return undefined;
  try {
    const [input, output] =
      process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];
    return { input: openSync(input, 'r+'), output: openSync(output, 'w') };
  } catch {
    return undefined;
  }
}

/** A whole character if the terminal sends UTF-8, and otherwise one byte. */
function lastCharacterLength(typed: readonly number[]): number {
  return [1, 2, 3, 4].find((length) => isUtf8(Uint8Array.from(typed.slice(-length)))) ?? 1;
}

/** Bytes, because decoding would replace those of a terminal that is not UTF-8. */
async function readHiddenLine(keyboard: ReadStream): Promise<Uint8Array | undefined> {
  const typed: number[] = [];
  for await (const chunk of keyboard.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    for (const byte of chunk) {
      if (LINE_ENDS.includes(byte)) return Uint8Array.from(typed);
      if (byte === INTERRUPT || byte === END_OF_INPUT) return undefined;
      if (BACKSPACES.includes(byte)) typed.splice(-lastCharacterLength(typed));
      else if (byte === ERASE_LINE) typed.length = 0;
      else typed.push(byte);
    }
  }
  return undefined;
}

/** Asks for a line without showing it. With no terminal, the answer is `undefined`. */
export async function promptHidden(question: string): Promise<Uint8Array | undefined> {
  const terminal = openTerminal();
  if (!terminal) return undefined;
  const keyboard = new ReadStream(terminal.input).setRawMode(true);
  try {
    writeSync(terminal.output, `${escapeLine(question)}: `);
    const answer = await readHiddenLine(keyboard);
    if (answer !== undefined) return answer;
  } finally {
    keyboard.setRawMode(false).destroy();
    writeSync(terminal.output, '\n');
    closeSync(terminal.output);
  }
  // Raw mode swallowed the signal, and the shell should still see an interruption.
  process.kill(process.pid, 'SIGINT');
  throw new KeyslotError('PASSPHRASE_REQUIRED', 'No passphrase was given.');
}
