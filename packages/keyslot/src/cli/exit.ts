import { KeyslotError } from '@keyslot/core';

export const YES = 0;
export const NO = 1;
export const COULD_NOT_TELL = 2;

export function exitCodeFor({ code }: Pick<KeyslotError, 'code'>): number {
  return ['INVALID_KEY', 'BAD_SIGNATURE', 'POLICY'].includes(code) ? NO : COULD_NOT_TELL;
}

/** A mistake in the flags. */
export function usageError(message: string): KeyslotError {
  return new KeyslotError('INVALID_ARGUMENT', message);
}
