import { inspect } from 'node:util';
import { KeyslotError } from '@keyslot/core';
import { escapeLines } from './terminal.js';

const ABOUT_CAUSE = /The error's "cause" has the details\./;

let isDebugging = false;
const shown = new Set<unknown>();

export function setDebugging(value: boolean): void {
  isDebugging = value;
}

/** A pack's own exception may quote a key, so it is shown only with --debug. */
export function showCause(cause: unknown): void {
  if (!isDebugging || cause === undefined || shown.has(cause)) return;
  shown.add(cause);
  process.stderr.write(escapeLines(`keyslot: the cause: ${inspect(cause)}\n`));
}

/** The error as the command reports it. */
export function explained(error: KeyslotError): KeyslotError {
  showCause(error.cause);
  const advice = isDebugging ? 'Its cause is on standard error.' : 'Add --debug to see why.';
  return ABOUT_CAUSE.test(error.message)
    ? new KeyslotError(error.code, error.message.replace(ABOUT_CAUSE, advice))
    : error;
}
