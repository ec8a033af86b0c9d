// One line of a .pub, authorized_keys, known_hosts or allowed_signers file: [options] type base64 [comment].
// It is split exactly as sshd(8) splits it, or we would judge one key while OpenSSH trusts another.

export interface KeyLine {
  /** What stands before the key, unchanged. */
  readonly options?: string;
  readonly type: string;
  readonly base64: string;
  readonly comment: string;
}

// Only a space or a tab separates. The base64 may be missing where e-mail has wrapped the line.
const KEY = /((?:ssh|ecdsa|sk|rsa|webauthn)-[\w@.-]{1,64})(?:[ \t]+(AAAA[^ \t\r]*)|[ \t\r]*$)/y;
const KEY_ANYWHERE = /(?<![\w@.-])(?:ssh|ecdsa|sk|rsa|webauthn)-[\w@.-]{1,64}[ \t]+AAAA/;
const MARKER = /^@(?:cert-authority|revoked)$/;
const SIGNER_OPTIONS = /^(?:cert-authority|namespaces=|valid-after=|valid-before=)/i;
// A lone word that introduces a key, and is neither an option nor a host.
const LEAD_IN = /^[^"]*:$|^(?:[->\u2022]|\d+[.)])+$/;
const LIKE_OPTIONS =
  /\w=|(?:^|[\s,])(?:restrict|cert-authority|no-[\w-]+|verify-required|@revoked|@cert-authority)(?:[\s,]|$)/i;

function skipBlanks(line: string, start: number): number {
  let at = start;
  while (line[at] === ' ' || line[at] === '\t') at++;
  return at;
}

/** A backslash escapes a quote, and nothing else: not even another backslash. */
function endOfWord(line: string, start: number): number {
  let at = start;
  for (
    let isQuoted = false;
    at < line.length && (isQuoted || (line[at] !== ' ' && line[at] !== '\t'));
    at++
  ) {
    if (line[at] === '\\' && line[at + 1] === '"') at++;
    else if (line[at] === '"') isQuoted = !isQuoted;
  }
  return at;
}

function keyAt(line: string, at: number, options?: string): KeyLine | undefined {
  KEY.lastIndex = at;
  const [, type, base64 = ''] = KEY.exec(line) ?? [];
  return type === undefined
    ? undefined
    : { options, type, base64, comment: line.slice(KEY.lastIndex).trim() };
}

export function isRemark(line: string): boolean {
  return /^\s*(?:#|$)/.test(line);
}

/** The key that OpenSSH finds on a line. */
export function splitLine(whole: string): KeyLine | undefined {
  const [line = ''] = whole.split('\0', 1);
  const start = skipBlanks(line, 0);
  if (line[start] === '#') return undefined;
  const firstEnd = endOfWord(line, start);
  const secondStart = skipBlanks(line, firstEnd);
  const first = line.slice(start, firstEnd);
  const found = keyAt(line, start) ?? (LEAD_IN.test(first) ? undefined : keyAt(line, secondStart, first));
  if (found) return found;
  const secondEnd = endOfWord(line, secondStart);
  const hasTwoWords = MARKER.test(first) || SIGNER_OPTIONS.test(line.slice(secondStart));
  return hasTwoWords ? keyAt(line, skipBlanks(line, secondEnd), line.slice(start, secondEnd)) : undefined;
}

/** A key that OpenSSH would not find: in prose or a config file, or behind options that are broken. */
export function searchLine(line: string): (KeyLine & { readonly hasBrokenOptions: boolean }) | undefined {
  const at = line.search(KEY_ANYWHERE);
  if (at === -1) return undefined;
  const quote = /["'`]/.exec(line.charAt(at - 1))?.[0];
  const end = quote === undefined ? -1 : line.indexOf(quote, at);
  const found = keyAt(end === -1 ? line : line.slice(0, end), at);
  // In NAME="key", the whole value is the key.
  const before = line.slice(0, at).replace(/^(?:export )?[A-Z_\d]+=["']?$/, '');
  return found && { ...found, hasBrokenOptions: LIKE_OPTIONS.test(before) };
}

/** A line end in a comment would start another key, and a control character in the options could move their end. */
export function joinLine({ options, type, base64, comment }: KeyLine): string | undefined {
  const line = [options, type, base64, comment.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')]
    .filter(Boolean)
    .join(' ');
  return /[^\P{Cc}\t]/u.test(line) || splitLine(line)?.options !== options ? undefined : `${line}\n`;
}
