import { KeyslotError, quote } from '../errors.js';
import { missingFormat } from '../formats/hints.js';
import type { BinaryBlock, Shape, TextBlock } from '../text/block.js';

const unsupported = (message: string) => new KeyslotError('UNSUPPORTED_FORMAT', message);
const malformed = (message: string) => new KeyslotError('MALFORMED', message, { offset: 0 });

const SSH_TEXT = /(?:^|\s)(?:ssh|ecdsa|sk)-[\w@.-]{1,64}\s{1,8}AAAA|BEGIN SSH2 PUBLIC KEY/;
const PATH =
  /^(?:(?:~|\.{1,2})?[/\\]|[A-Za-z]:[/\\]|file:)|\.(?:pem|key|der|crt|cer|csr|crl|pub|p8|pk8|p12|pfx|jwk|json|ppk)$|(?:^|[/\\])id_\w+$/i;
const RAW_KEY_LENGTHS = [32, 33, 48, 56, 57, 64, 65, 66, 97, 133];

/** Formats that people mistake for ours, and what to do about each. */
const FOREIGN_TEXT: readonly [RegExp, string][] = [
  [
    /PuTTY-User-Key-File-/,
    'This is a PuTTY key. Convert it with: puttygen key.ppk -O private-openssh -o key',
  ],
  [
    /BEGIN SSH2 ENCRYPTED PRIVATE KEY/,
    'This is an ssh.com private key. Convert it with: ssh-keygen -i -f key',
  ],
  [
    /<RSAKeyValue>/,
    'This is a .NET XML key. Export it again with ExportPkcs8PrivateKeyPem or ExportSubjectPublicKeyInfoPem.',
  ],
  [/AGE-SECRET-KEY-1/, 'This is an age key, which only age reads.'],
  [/^\s{0,64}eyJ[\w-]{1,4096}\.[\w-]/, 'This is a JSON Web Token, not a key. Use the key that signed it.'],
  [/^\s{0,64}<(?:!doctype html|html)/i, 'This is a web page, not a key. Download the raw file instead.'],
];

export function pgpError(): KeyslotError {
  return unsupported(
    'This is OpenPGP data, which Keyslot does not read. "gpg --export-ssh-key" gives a public key that it does.',
  );
}

/** An error for text in a format that can be named. */
export function recogniseText({ text }: TextBlock): KeyslotError | undefined {
  const advice = FOREIGN_TEXT.find(([pattern]) => pattern.test(text))?.[1];
  if (advice !== undefined) return unsupported(advice);
  return SSH_TEXT.test(text) ? missingFormat('openssh') : undefined;
}

/** The input may be a secret of another kind, so it is never quoted. */
export function unreadableText({ text }: TextBlock): KeyslotError {
  const trimmed = text.trim();
  if (trimmed.length < 1024 && !trimmed.includes('\n') && PATH.test(trimmed)) {
    return unsupported("The input looks like a file's path. Read the file, and pass its content.");
  }
  if (trimmed.startsWith('0') && /[\ufffd\p{Cc}]/u.test(trimmed.slice(1, 6).replace(/\s/g, ''))) {
    return malformed(
      'The input is binary data that was read as text, which damages it. Pass the bytes, with no encoding.',
    );
  }
  if (/^-{3,5} ?BEGIN/.test(trimmed)) {
    return new KeyslotError(
      'MALFORMED',
      'The PEM is cut off in its first line. In a shell or .env file, put it in quotes.',
      { line: 1 },
    );
  }
  return unsupported(
    'The input is text with no key in it. Expected PEM ("-----BEGIN …"), a JWK, an OpenSSH key, base64 or hex.',
  );
}

/** An error for binary data that can be named. */
export function recogniseBinary(
  { bytes, label, headers }: BinaryBlock,
  shape: Shape,
): KeyslotError | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 14));
  if (headers?.has('dek-info')) return missingFormat('encrypted');
  if (shape === 'encrypted' || shape === 'pkcs12' || shape === 'pkcs7') return missingFormat(shape);
  if (start === 'openssh-key-v1') return missingFormat('openssh');
  if (/^(\xfe\xed\xfe\xed|\xce\xce\xce\xce)/.test(start)) {
    return unsupported(
      'This is a Java keystore. Convert it with: keytool -importkeystore -srckeystore FILE -destkeystore out.p12 -deststoretype pkcs12',
    );
  }
  if (label !== undefined) {
    const isFamiliar = /^((ENCRYPTED |OPENSSH )?P\w+ KEY|CERTIFICATE|CERTIFICATE REQUEST|X509 CRL)$/.test(
      label,
    );
    if (isFamiliar)
      return malformed(
        `The block is labelled ${quote(label)}, but holds something else. If its line ends were written as \\n, check that the backslashes were not lost.`,
      );
    return unsupported(`No loaded pack reads PEM blocks labelled ${quote(label)}.`);
  }
  if (RAW_KEY_LENGTHS.includes(bytes.length)) {
    return unsupported(
      `These ${bytes.length} bytes could be a raw key, which does not say its algorithm. Name it, with rawKey().`,
    );
  }
  return undefined;
}

export function unreadableBinary(): KeyslotError {
  return unsupported(
    'The input is binary data, but no key, certificate, request or CRL that the loaded packs know.',
  );
}
