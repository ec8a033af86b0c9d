import type { Entry, EntryKind, ErrorCode, Key, KeyDetails, KeyslotError } from '@keyslot/core';

/** What `keyslot inspect` says of an entry. It is plain data, and holds no secrets. */
export interface Summary {
  kind: EntryKind;
  format?: string;
  /** The label of the PEM block. */
  label?: string;
  line?: number;
  encrypted?: boolean;
  algorithm?: string;
  bits?: number;
  size?: number;
  securityBits?: number;
  details?: KeyDetails;
  fingerprint?: string;
  comment?: string;
  error?: { code: ErrorCode; message: string };
}

export function errorSummary({ code, message }: KeyslotError): NonNullable<Summary['error']> {
  return { code, message };
}

function keySummary(key: Key): Partial<Summary> {
  const { algorithm, bits, size, securityBits, details, comment } = key;
  const fingerprint = key.type === 'parameters' ? undefined : key.fingerprint();
  return { algorithm, bits, size, securityBits, details, fingerprint, comment };
}

/** Describes one entry of `keys.read`. */
export function summarize(entry: Entry): Summary {
  const { kind, format, label, line, encrypted, key, error } = entry;
  return {
    kind,
    format,
    label,
    line,
    encrypted,
    ...(key && keySummary(key)),
    error: error && errorSummary(error),
  };
}
