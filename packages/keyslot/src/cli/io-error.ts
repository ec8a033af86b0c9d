import { KeyslotError } from '@keyslot/core';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder. Name a file in it',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than is allowed',
  EROFS: 'the file system is read-only',
  EEXIST: 'it exists. Add --force to replace it',
  ENAMETOOLONG: 'the name is too long',
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? 'unknown error';
}

/** `action` completes "Cannot …". */
export function ioError(action: string, error: unknown): KeyslotError {
  if (error instanceof KeyslotError) return error;
  return new KeyslotError('IO', `Cannot ${action}: ${REASONS[codeOf(error)] ?? codeOf(error)}.`);
}
