import { COULD_NOT_TELL } from './exit.js';

// Controls can drive a terminal, and format characters can reorder or hide what it shows.
const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

function unicodeEscape(character: string): string {
  return character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Makes one line of untrusted text safe to show. */
export function escapeLine(text: string): string {
  return text.replace(UNSAFE, unicodeEscape);
}

export function escapeLines(text: string): string {
  return text.split('\n').map(escapeLine).join('\n');
}

export function print(text: string | Uint8Array): void {
  process.stdout.write(text);
}

export function jsonText(value: unknown): string {
  return `${escapeLines(JSON.stringify(value, undefined, 2))}\n`;
}

export function printJson(value: unknown): void {
  print(jsonText(value));
}

/** Aligned columns, with every cell escaped. */
export function table(rows: readonly (readonly string[])[], indent = ''): string {
  const cells = rows.map((row) => row.map(escapeLine));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  const line = (row: string[]) =>
    row.map((cell, i) => (i < row.length - 1 ? cell.padEnd(widths[i] ?? 0) : cell)).join('  ');
  return cells.map((row) => `${indent}${line(row).trimEnd()}\n`).join('');
}

export function tell(message: string): void {
  process.stderr.write(`keyslot: ${escapeLine(message)}\n`);
}

/** A reader that has seen enough, as `head` does, is no error, and the verdict still stands. */
export function handleOutputErrors(): void {
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    tell(`Cannot write the output: ${error.message}`);
    process.exit(COULD_NOT_TELL);
  });
}
