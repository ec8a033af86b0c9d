import {
  bytes,
  type Claim,
  type Entry,
  KeyslotError,
  quote,
  type ReadContext,
  tasks,
  type TextBlock,
  wrongPassphrase,
} from '@keyslot/core';
import { cbc } from '@noble/ciphers/aes.js';
import { entriesOf } from './certificate.js';
import {
  type Argon2,
  checkCost,
  FLAVOURS,
  macOf,
  type Secrets,
  stretch,
  UNENCRYPTED,
  version2,
} from './protection.js';

export const FORMAT = 'PuTTY';
export const HEADER = 'PuTTY-User-Key-File-';
const NEXT_LINE =
  /\s+(?:(Private-MAC:[^\S\r\n]?\w*)|(?:Encryption|Comment|Key-Derivation|(?:Argon2|Public|Private)-\w+):[^\r\n]*|[\w+/=]+(?=[^\S\r\n]*(?![^\r\n])))/y;

/** A cursor over the lines of the text. */
class Lines {
  at = 0;
  readonly #lines: readonly string[];
  readonly #first: number;

  constructor({ text, original = text, line = 1 }: TextBlock) {
    this.#lines = original.split(/\r\n?|\n/);
    this.#first = line;
  }

  get line(): number {
    return this.#first + this.at;
  }

  /** The next line that is not blank, without its indentation. */
  peek(): string | undefined {
    while (this.#lines[this.at]?.trim() === '') this.at++;
    return this.#lines[this.at]?.trimStart();
  }

  /** A header's value, exactly as it stands. */
  text(name: string): string {
    const line = this.peek();
    if (!line?.startsWith(`${name}:`)) this.fail(`its "${name}" is missing`);
    this.at++;
    return line.slice(name.length + 1).replace(/^\s/, '');
  }

  count(name: string): number {
    const value = this.text(name).trim();
    return /^\d{1,10}$/.test(value) ? Number(value) : this.fail(`its "${name}" is not a number`);
  }

  hex(name: string): Uint8Array {
    const value = this.text(name).trim();
    return value.length % 2 === 0 && /^[\da-f]{16,}$/i.test(value)
      ? bytes.fromHex(value)
      : this.fail(`its "${name}" is cut short, or not hexadecimal`);
  }

  base64(name: string): Uint8Array {
    let digits = '';
    for (let left = this.count(name); left > 0; left--, this.at++) {
      const line = this.peek()?.trimEnd() ?? ':';
      digits += line.includes(':') ? this.fail('a line is lost') : line;
    }
    return bytes.decodeBase64(digits) ?? this.fail('its base64 is broken');
  }

  fail(reason: string): never {
    const { line } = this;
    throw new KeyslotError(
      'MALFORMED',
      `The PuTTY key is damaged near line ${line}: ${reason}. Get a fresh copy of it.`,
      { line },
    );
  }
}

function readArgon2(lines: Lines): Argon2 {
  const flavour = lines.text('Key-Derivation').trim();
  if (!Object.hasOwn(FLAVOURS, flavour))
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `The PuTTY key is derived with ${quote(flavour)}, which Keyslot does not read.`,
    );
  const [memory, passes, lanes] = [
    lines.count('Argon2-Memory'),
    lines.count('Argon2-Passes'),
    lines.count('Argon2-Parallelism'),
  ];
  if (passes < 1 || lanes < 1 || memory < 8 * lanes) lines.fail('its Argon2 parameters are impossible');
  return { flavour: flavour as Argon2['flavour'], memory, passes, lanes, salt: lines.hex('Argon2-Salt') };
}

/** The MAC is over the comment's bytes, which Windows writes in its own code page. */
function encodingsOf(comment: string): Uint8Array[] {
  const codePage = new TextDecoder('windows-1252').decode(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
  );
  return [comment, comment.trimEnd()].flatMap((text) => [
    new TextEncoder().encode(text),
    Uint8Array.from(text, (character) => codePage.indexOf(character)),
  ]);
}

function readKey(lines: Lines, context: ReadContext): Entry[] {
  const version = /^[\w-]+-(\d):/.exec(lines.peek() ?? '')?.[1];
  if (version !== '2' && version !== '3')
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      'Keyslot reads versions 2 and 3 of PuTTY keys. Save this one again with puttygen.',
    );
  const [algorithm, encryption, comment] = [
    lines.text(HEADER + version).trim(),
    lines.text('Encryption').trim(),
    lines.text('Comment'),
  ];
  if (encryption !== 'none' && encryption !== 'aes256-cbc')
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `The PuTTY key is encrypted with ${quote(encryption)}, which Keyslot does not read.`,
    );
  const publicBlob = lines.base64('Public-Lines');
  const argon2 = version === '3' && encryption !== 'none' ? readArgon2(lines) : undefined;
  const [stored, mac] = [lines.base64('Private-Lines'), lines.hex('Private-MAC')];
  const open = (secrets: Secrets, privateBlob: Uint8Array, mismatch: () => KeyslotError) => {
    const blobs = { algorithm, publicBlob, privateBlob };
    try {
      if (!encodingsOf(comment).some((each) => bytes.equal(macOf(secrets, blobs, encryption, each), mac)))
        throw mismatch();
      return entriesOf(blobs, { comment: comment || undefined }, context);
    } finally {
      privateBlob.fill(0);
      secrets.key.fill(0);
    }
  };
  if (encryption === 'none')
    return open(version === '2' ? version2(new Uint8Array()) : UNENCRYPTED, stored, () =>
      lines.fail('its MAC does not fit, so the key or its comment was changed'),
    );
  if (stored.length === 0 || stored.length % 16 !== 0)
    lines.fail('its encrypted part has an impossible length');
  if (argon2) checkCost(argon2, context.services.limits);
  const unlock = async (passphrase: Uint8Array) => {
    const secrets = argon2 ? await tasks.run(stretch(passphrase, argon2)) : version2(passphrase);
    return open(
      secrets,
      cbc(secrets.key, secrets.iv, { disablePadding: true }).decrypt(stored),
      wrongPassphrase,
    );
  };
  return [context.locked(FORMAT, { open: unlock })];
}

/** Each key, from its first line to its MAC, or for as long as the lines are like those of a key. */
export function* claimKeys(text: string): Generator<Claim> {
  const starts = new RegExp(`${HEADER}\\d{1,3}:[^\\r\\n\\\\]{0,128}(?![^\\r\\n])`, 'g');
  for (let first = starts.exec(text); first; first = starts.exec(text)) {
    let end = starts.lastIndex;
    for (let isLast = false; !isLast;) {
      NEXT_LINE.lastIndex = end;
      const line = NEXT_LINE.exec(text);
      isLast = !line || line[1] !== undefined;
      end += line?.[0].length ?? 0;
    }
    starts.lastIndex = end;
    yield { start: first.index, end };
  }
}

export function readKeys(block: TextBlock, context: ReadContext): Entry[] | undefined {
  const lines = new Lines(block);
  if (!lines.peek()?.startsWith(HEADER)) return undefined;
  const { line } = lines;
  try {
    return readKey(lines, context).map((entry) => ({ ...entry, format: FORMAT, line }));
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return [{ kind: 'private', format: FORMAT, line, error }];
  }
}
