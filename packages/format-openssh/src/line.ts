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
const KEY_ANYWHERE =
  /(?:(?<![\w@.-])|(?<=\\n))(?:ssh|ecdsa|sk|rsa|webauthn)-[\w@.-]{1,64}[ \t]+AAAA[\w+/=]*/g;
const AFTER_COMMENT = /["<{\\]|-->|[\w+/-]{40}|(?:ssh|ecdsa|sk|rsa|webauthn)-[\w@.-]{1,64}[ \t]+AAAA/;
const LONGEST_COMMENT = 1024;
const MARKER = /^@(?:cert-authority|revoked)$/;
const SIGNER_OPTIONS = /^(?:cert-authority|namespaces=|valid-after=|valid-before=)/i;
// A lone word that introduces a key, and is neither an option nor a host.
const LEAD_IN = /^[^"]*:$|^(?:[->\u2022;]|\d+[.)])+$|^(?:<|\/\/$|subject=|issuer=)/;
const INTRODUCTION =
  /^\s*(?:(?:[^\s"=]*:|Alias name:|[->;]+|\/\/)\s|(?:<[^<>]{0,256}>)*(?:<!--|<[^<>]{0,256}>)|(?:subject|issuer)=\w+ ?=)/;
const LIKE_OPTIONS =
  /\w=|(?:@|u0040|%40)revoked\b|(?:^|[\s,"'`>]|\\n)(?:restrict|cert-authority|no-[\w-]+|verify-required|@cert-authority)(?:[\s,]|$)/i;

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
  return /^\s*(?:#(?! *define \w+\s+")|$)/.test(line);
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
export interface Sighting extends KeyLine {
  /** Where it starts on the line: at its broken options if it has any. */
  readonly start: number;
  readonly end: number;
  readonly hasBrokenOptions: boolean;
}

/** Here a comment ends where anything else could start. */
function endOfSighting(line: string, at: number, bodyEnd: number): number {
  const quote = /["'`]/.exec(line.charAt(at - 1))?.[0];
  const closing = quote === undefined ? -1 : line.slice(bodyEnd, bodyEnd + LONGEST_COMMENT).indexOf(quote);
  if (closing !== -1 && !line.slice(bodyEnd, bodyEnd + closing).includes('\\n')) return bodyEnd + closing;
  const rest = line.slice(bodyEnd, bodyEnd + LONGEST_COMMENT);
  const length = /^[ \t]/.test(rest) ? rest.search(AFTER_COMMENT) : 0;
  return bodyEnd + (length === -1 ? rest.length : length);
}

/** Where the key's own line starts, if that is inside a string and has options, as in "@revoked * ssh-…". */
function startOfQuotedLine(before: string, key: string, after: string): number | undefined {
  const [, options = ''] =
    /(?:(?<![^\s:=(,[])["'`]|\\n)([^"'`\\]*)$/.exec(before.slice(-LONGEST_COMMENT)) ?? [];
  const isWhole = /["'`]/.test(after) && splitLine(options + key)?.options === options.trim();
  return isWhole ? before.length - options.length : undefined;
}

export function* searchLine(line: string): Generator<Sighting> {
  const starts = new RegExp(KEY_ANYWHERE);
  const isJson = /^\s*(?:\[\s*)?[{"]/.test(line);
  for (let [from, match] = [0, starts.exec(line)]; match; match = starts.exec(line)) {
    const at = match.index;
    const end = endOfSighting(line, at, starts.lastIndex);
    const before = line.slice(from, at);
    const quoted = startOfQuotedLine(
      before,
      match[0],
      line.slice(end, end + LONGEST_COMMENT) + line.slice(-8),
    );
    const found = keyAt(
      line.slice(at, end),
      0,
      quoted === undefined ? undefined : before.slice(quoted).trim(),
    );
    // In JSON, options can only be in the key's own string. In NAME="key", the whole value is the key.
    const start = isJson
      ? Math.max(before.replace(/\\./g, '..').lastIndexOf('"'), 0)
      : (INTRODUCTION.exec(before)?.[0].length ?? 0);
    const isValue =
      /^(?:export )?[A-Z_\d]+=["']?$/.test(before) || (/["'`]$/.test(before) && line[end] === before.at(-1));
    const lead = before.slice(start);
    const hasBrokenOptions = quoted === undefined && !isValue && LIKE_OPTIONS.test(lead) && !isRemark(lead);
    const first = quoted ?? (hasBrokenOptions || before.trim() === '' ? start : before.length);
    // OpenSSH ignores all of such a line.
    const last = hasBrokenOptions && !isJson ? line.length : end;
    if (found) yield { ...found, start: from + first, end: last, hasBrokenOptions };
    from = starts.lastIndex = last;
  }
}

/** A line end in a comment would start another key, and a control character in the options could move their end. */
export function joinLine({ options, type, base64, comment }: KeyLine): string | undefined {
  const line = [options, type, base64, comment.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')]
    .filter(Boolean)
    .join(' ');
  return /[^\P{Cc}\t]/u.test(line) || splitLine(line)?.options !== options ? undefined : `${line}\n`;
}
