import { type Entry, KeyslotError, quote } from '@keyslot/core';

// What stands before a key in an allowed_signers file: "ALLOWED SIGNERS" in ssh-keygen(1).

export interface Allowance {
  /** A list of patterns, as `namespaces` is. */
  readonly principals: string;
  readonly isAuthority: boolean;
  readonly namespaces?: string;
  readonly validAfter?: Date;
  readonly validBefore?: Date;
}

const LINE = /^(?:"([^"]+)"|([^\s"]+))(?:[ \t]+(.*))?$/s;
const OPTION = /(?:(cert-authority)|(namespaces|valid-after|valid-before)="((?:\\"|[^"])*)")(?:,(?!$)|$)/iy;
const TIME = /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?(Z|UTC)?$/i;
// A marker of known_hosts, an option of authorized_keys or another language's comment, where the principals belong.
const NO_PRINCIPAL =
  /^(?:[@;']|\/[/*]|--)|=|(?:^|,)(?:cert-authority|restrict|verify-required|no-[\w-]+)(?:,|$)/i;

/** Without a Z, it is local time. */
function timeOf(text: string): Date | undefined {
  const [, year, month = '', day = '', hours = '00', minutes = '00', seconds = '00', zone] =
    TIME.exec(text) ?? [];
  const written = `${year ?? ''}-${month}-${day}T${hours}:${minutes}:${seconds}`;
  const inUtc = new Date(`${written}Z`);
  if (Number.isNaN(inUtc.getTime()) || !inUtc.toISOString().startsWith(written)) return undefined;
  return zone ? inUtc : new Date(written);
}

/** A key with nothing before it has none. Whatever cannot be obeyed is refused. */
export function allowanceOf({ key, line }: Entry): Allowance | undefined {
  const refuse = (why: string) =>
    new KeyslotError(
      'UNSUPPORTED_FORMAT',
      `The allowed signer${line === undefined ? '' : ` on line ${line}`} cannot be obeyed: ${why}.`,
      { line },
    );
  const before = key?.attributes.sshOptions;
  if (before === undefined) return undefined;
  const [, quoted, bare, options = ''] = LINE.exec(before) ?? [];
  const principals = quoted ?? bare;
  if (principals === undefined || NO_PRINCIPAL.test(principals))
    throw refuse(`it starts with ${quote(before)}, where the principals belong`);
  const values = new Map<string, string>();
  for (const pattern = new RegExp(OPTION); pattern.lastIndex < options.length;) {
    const rest = options.slice(pattern.lastIndex);
    const [, flag, name = flag, value = ''] = pattern.exec(options) ?? [];
    if (name === undefined || values.has(name.toLowerCase()))
      throw refuse(`the option ${quote(rest)} is unknown, broken or repeated`);
    values.set(name.toLowerCase(), value.replaceAll('\\"', '"'));
  }
  const [validAfter, validBefore] = ['valid-after', 'valid-before'].map((name) => {
    const text = values.get(name);
    const time = text === undefined ? undefined : timeOf(text);
    if (text !== undefined && !time)
      throw refuse(`${name} is ${quote(text)}, which is no time such as 20300131Z`);
    return time;
  });
  return {
    principals,
    isAuthority: values.has('cert-authority'),
    namespaces: values.get('namespaces'),
    validAfter,
    validBefore,
  };
}

/** Goes back only to the last star, so that no pattern can take long. */
function matchesPattern(text: Uint8Array, pattern: Uint8Array): boolean {
  const [STAR, ANY] = [0x2a, 0x3f];
  let [at, next, star, resume] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === STAR) [star, resume] = [next++, at];
    else if (pattern[next] === ANY || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (star < 0) return false;
    else [at, next] = [++resume, star + 1];
  }
  return pattern.subarray(next).every((byte) => byte === STAR);
}

/** "PATTERNS" in ssh_config(5): one must match, and none that starts with "!". */
export function matchesList(text: string, list: string): boolean {
  const utf8 = new TextEncoder();
  const matching = list
    .split(',')
    .filter((each) => matchesPattern(utf8.encode(text), utf8.encode(each.replace(/^!/, ''))));
  return matching.length > 0 && !matching.some((each) => each.startsWith('!'));
}
