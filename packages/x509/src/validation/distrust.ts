import { type Entry, type Key, type Mark, snapshot } from '@keyslot/core';
import type { Candidate } from './candidate.js';
import { ANY_PURPOSE, purposeName } from './purpose.js';
import { untrusted } from './untrusted.js';

// What the files said about trusting their certificates (docs/marks.md).

/** A key that is marked as rejected or revoked. The mark holds for the key, so that no cross-signed twin escapes it. */
export interface Restriction {
  readonly key: Key;
  readonly mark: Mark;
}

/** A key that cannot be read can stand in no path. */
export function restrictionsIn(entries: readonly Entry[]): Restriction[] {
  return entries.flatMap(({ key, marks = [] }) =>
    marks.flatMap((mark) => (key && mark.restricts ? { key, mark: snapshot(mark) } : [])),
  );
}

/** With no purpose given, the use may be the very one that is rejected. */
export function isAbout({ mark: { purposes } }: Restriction, purpose: string | undefined): boolean {
  return !purposes || purpose === undefined || purpose === ANY_PURPOSE || purposes.includes(purpose);
}

export function checkRestrictions(candidate: Candidate, restrictions: readonly Restriction[]): void {
  const found = restrictions.find(({ key }) => candidate.keyIfSound?.equals(key));
  if (found) throw untrusted('distrusted', candidate.certificate, `has a key that is ${found.mark.text}.`);
}

/** As in OpenSSL, an anchor that is trusted for some purposes is trusted for no other. */
export function checkTrustedFor(copies: readonly Candidate[], purpose: string | undefined): void {
  const ofEach = copies.map((each) => each.certificate.marks.filter(({ name }) => name === 'trusted'));
  const [certificate, marks] = [copies[0]?.certificate, ofEach.flat()];
  if (purpose === undefined || !certificate || ofEach.some(({ length }) => length === 0)) return;
  if (marks.some(({ purposes }) => purposes?.includes(purpose) ?? true)) return;
  const texts = marks.map(({ text }) => text).join(' and ');
  throw untrusted('distrusted', certificate, `is ${texts}, and not for ${purposeName(purpose)}.`);
}
