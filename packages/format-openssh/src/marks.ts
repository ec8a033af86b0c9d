import type { Key, Mark } from '@keyslot/core';

const REVOKED: Mark = { name: 'revoked', text: 'marked as revoked', restricts: true };
const AUTHORITY: Mark = { name: 'cert-authority', text: 'marked as an SSH CA', restricts: false };
// These qualify what the line grants. The key in another format grants nothing, so it is trusted no further.
const OPTIONS: Mark = {
  name: 'ssh-options',
  text: 'bound to hosts or options on its line',
  restricts: false,
};
const CERTIFIED: Mark = { name: 'ssh-certificate', text: 'in an SSH certificate', restricts: false };

/** All that a public line can say. */
export const LINE_MARKS = [REVOKED.name, AUTHORITY.name, OPTIONS.name, CERTIFIED.name];

/** OpenSSH ignores a line whose marker is mistyped, but it is clear what was meant. */
export function isRevoked(options = ''): boolean {
  return /^@revoked?(?:\s|$)/i.test(options);
}

export function marksOfLine(options: string | undefined, isCertificate: boolean): Mark[] | undefined {
  const words = options?.replace(/"(?:\\"|[^"])*"?/g, '').split(/[\s,]+/) ?? [];
  const isAuthority = (word: string) => /^@?cert-authority$/i.test(word);
  const marks = [
    isRevoked(options) && REVOKED,
    words.some(isAuthority) && AUTHORITY,
    !isRevoked(options) && words.some((word) => word !== '*' && !isAuthority(word)) && OPTIONS,
    isCertificate && CERTIFIED,
  ].flatMap((mark) => (mark ? { ...mark } : []));
  return marks.length > 0 ? marks : undefined;
}

/** What goes before a key on its line. One that was revoked elsewhere is revoked for every host. */
export function optionsToWrite({ attributes: { sshOptions, keptMarks } }: Key): string | undefined {
  const isMarked = keptMarks?.some(({ name }) => name === REVOKED.name);
  return isMarked && !isRevoked(sshOptions) ? '@revoked *' : sshOptions;
}

/** Whether the key's line has hosts or options, and does not make it a CA. OpenSSH then takes no certificate from it. */
export function isPlainHolder({ attributes: { sshOptions }, marks }: Key): boolean {
  return sshOptions !== undefined && !marks.some(({ name }) => name === AUTHORITY.name);
}
