import { type Entry, type Fact, type Keyslot, KeyslotError, signatureFormatOf } from '@keyslot/core';

/** What a signature file says of itself. None of it has been verified. */
export interface SignatureSeen {
  readonly format: string;
  readonly signers: readonly (readonly Fact[])[];
}

export const SIGNATURE_ADVICE =
  'To sign or verify a file, use "keyslot sign-file" and "keyslot verify-file".';

export function factRows(facts: readonly Fact[]): [label: string, text: string][] {
  return facts.flatMap(({ label, value, text = [value].flat().join(', ') }) =>
    label === undefined ? [] : [[label, text]],
  );
}

export function factValues(facts: readonly Fact[]): Record<string, unknown> {
  return Object.fromEntries(facts.map(({ name, value }) => [name, value]));
}

/** A bundle of certificates is no signature. One that cannot be described keeps the errors that reading it gave. */
export function signatureIn(
  keys: Keyslot,
  content: Uint8Array,
  entries: readonly Entry[],
): SignatureSeen | undefined {
  if (!entries.some(({ error, inSignedMessage }) => error ?? inSignedMessage)) return undefined;
  const format = signatureFormatOf(keys, content);
  try {
    const signers = format?.describe?.(content, keys);
    return format && signers?.length !== 0 ? { format: format.name, signers: signers ?? [] } : undefined;
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}
