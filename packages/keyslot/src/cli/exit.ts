import { KeyslotError } from '@keyslot/core';

export const YES = 0;
export const NO = 1;
export const COULD_NOT_TELL = 2;

export function exitCodeFor({ code }: Pick<KeyslotError, 'code'>): number {
  return ['INVALID_KEY', 'BAD_SIGNATURE', 'POLICY', 'UNTRUSTED'].includes(code) ? NO : COULD_NOT_TELL;
}

/** "Are they all good?" is answered by one that is not, whatever the others are. */
export function combine(a: number, b: number): number {
  return a === NO || b === NO ? NO : Math.max(a, b);
}

/** A mistake in the flags. */
export function usageError(message: string): KeyslotError {
  return new KeyslotError('INVALID_ARGUMENT', message);
}
