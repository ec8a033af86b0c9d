import { closeSync, openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { KeyslotError } from '@keyslot/core';
import { escapeLine } from './terminal.js';

const [INTERRUPT, END_OF_INPUT, ERASE_LINE] = ['\u0003', '\u0004', '\u0015'];
const BACKSPACES = ['\u007f', '\b'];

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

async function readHiddenLine(keyboard: ReadStream): Promise<string | undefined> {
  const typed: string[] = [];
  for await (const chunk of keyboard
    .setEncoding('utf8')
    .iterator({ destroyOnReturn: false }) as AsyncIterable<string>) {
    for (const character of chunk) {
      if (character === '\r' || character === '\n') return typed.join('');
      if (character === INTERRUPT || character === END_OF_INPUT) return undefined;
      if (BACKSPACES.includes(character)) typed.pop();
      else if (character === ERASE_LINE) typed.length = 0;
      else typed.push(character);
    }
  }
  return undefined;
}

/** Asks for a line without showing it. With no terminal, the answer is `undefined`. */
export async function promptHidden(question: string): Promise<string | undefined> {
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
