import { KeyslotError } from '../errors.js';

/** The ASN.1 structures that the hints know by their fields. */
export type HintedShape = 'encrypted' | 'pkcs12' | 'pkcs7';

/** What the shipped packs write, so that these have a type even where only a config loads the pack. */
export interface HintedFormats {
  openssh: string;
}

/** The markers of RFC 4716 look like PEM's, and are not. */
export const NOT_PEM_LABEL = /^SSH2/;

/** A format that core does not read: how to know it, and what to do about it. */
export interface FormatHint {
  /** Completes "This is …". */
  readonly what: string;
  /** The package that reads it, if one does. */
  readonly pack?: string;
  readonly advice?: string;
  /** Matches text, and the first bytes of binary data as Latin-1. */
  readonly content?: RegExp;
  readonly label?: RegExp;
  /** The tags inside its outer SEQUENCE, in hexadecimal. */
  readonly fields?: RegExp;
  /** What formats are told of a block with those fields. */
  readonly shape?: HintedShape;
  /** Whether it is known to hold a private key. */
  readonly isPrivate?: boolean;
  /** A PEM header, in lower case. */
  readonly header?: string;
  /** The URI scheme that the pack opens. */
  readonly scheme?: string;
  /** The `format` of `export` that the pack writes. */
  readonly writes?: string;
}

const OPENSSL = 'Convert it with: openssl pkey -inform';

/* eslint-disable no-control-regex -- binary formats start with such bytes */
/** Core's only knowledge of other formats. The first that fits is used. */
export const FORMAT_HINTS: readonly FormatHint[] = [
  {
    what: 'an encrypted key',
    pack: '@keyslot/format-encrypted',
    fields: /^30[02]4/,
    shape: 'encrypted',
    isPrivate: true,
    header: 'dek-info',
  },
  {
    what: 'a PKCS#12 (.p12, .pfx) file',
    pack: '@keyslot/format-encrypted',
    fields: /^0230(30)?$/,
    shape: 'pkcs12',
    isPrivate: true,
  },
  { what: 'a PKCS#7 (.p7b) bundle', pack: '@keyslot/x509', fields: /^06a0/, shape: 'pkcs7' },
  { what: 'a PKCS#11 URI', pack: '@keyslot/store-pkcs11', scheme: 'pkcs11' },
  {
    what: 'a PuTTY key',
    advice: 'Convert it with: puttygen key.ppk -O private-openssh -o key',
    content: /PuTTY-User-Key-File-/,
  },
  {
    what: 'an ssh.com private key',
    advice: 'Convert it with: ssh-keygen -i -f key',
    content: /BEGIN SSH2 ENCRYPTED PRIVATE KEY/,
  },
  {
    what: 'an OpenSSH key',
    pack: '@keyslot/format-openssh',
    writes: 'openssh',
    content:
      /^openssh-key-v1|^\0\0\0.(?:ssh|ecdsa|sk)-|\b(?:ssh|ecdsa|sk|rsa)-[\w@.-]{1,64}\s{1,8}AAAA|BEGIN SSH2 PUBLIC KEY/s,
  },
  {
    what: 'a key for version 1 of SSH',
    advice: 'No current SSH reads it; make a new key.',
    content: /^SSH PRIVATE KEY FILE FORMAT 1|(?:^|\s)\d{3,5} \d{1,10} \d{150}/,
  },
  {
    what: 'a Java keystore',
    advice:
      'Convert it with: keytool -importkeystore -srckeystore FILE -destkeystore out.p12 -deststoretype pkcs12',
    content: /^(?:\xfe\xed\xfe\xed|\xce\xce\xce\xce)/,
  },
  {
    what: 'a Bouncy Castle keystore (BKS)',
    advice: "Convert it to PKCS#12 with keytool -importkeystore, and Bouncy Castle's provider.",
    content: /^\0\0\0[\x01\x02]\0\0\0\x14.{20}\0\0/s,
  },
  {
    what: 'a .NET XML key',
    advice: 'Export it again with ExportPkcs8PrivateKeyPem or ExportSubjectPublicKeyInfoPem.',
    content: /<(?:\w{1,16}:)?(?:RSA|DSA|EC|ECDSA)KeyValue[\s>]/,
  },
  { what: 'a Microsoft PVK key', advice: `${OPENSSL} PVK`, content: /^\x1e\xf1\xb5\xb0/ },
  {
    what: 'a Microsoft key blob',
    advice: `${OPENSSL} MSBLOB`,
    content: /^[\x06\x07][\x02\x03]\0\0.{4}(?:RSA|DSS|\0DH)[1-4]/s,
  },
  {
    what: 'a Windows CNG key blob',
    advice: 'Export it again as PKCS#8, with CngKeyBlobFormat.Pkcs8PrivateBlob.',
    content: /^(?:RSA[1-3]|EC[SK][1-6]|EC[DK][PV]|D[SH]P[BV]|DP[BV]2)..\0\0/s,
  },
  {
    what: 'OpenPGP data',
    advice: 'Keyslot does not read it; "gpg --export-ssh-key" gives a public key that it does.',
    label: /^PGP /,
    content:
      /^(?:[\x94\x98].|[\x95\x99]..|[\xc5\xc6]..?)[\x04-\x06].{4}[\x01\x10-\x13\x16\x19-\x1c]|^\(\d{1,2}:(?:protected-)?private-key|^Key: \((?:protected-)?private-key/ms,
  },
  { what: 'an age key', advice: 'Only age reads it.', content: /AGE-SECRET-KEY-1/ },
  {
    what: 'a minisign or signify file',
    advice: 'No loaded pack reads it.',
    content: /^untrusted comment: /,
  },
  { what: 'a DNSSEC private key', advice: 'Only DNS servers read it.', content: /^Private-key-format: v1/ },
  { what: 'a Tor key', advice: 'Only Tor reads it.', content: /^== ed25519v1-(?:secret|public)/ },
  {
    what: 'a WireGuard config',
    advice: 'Its keys are raw X25519 keys, in base64.',
    content: /^[ \t]{0,8}(?:Private|Public)Key ?= ?[\w+/]{43}=/m,
  },
  {
    what: 'a JSON Web Token, not a key',
    advice: 'Use the key that signed it.',
    content: /^\s{0,64}eyJ[\w-]{1,4096}\.[\w-]/,
  },
  {
    what: 'a web page, not a key',
    advice: 'Download the raw file instead.',
    content: /^\s{0,64}<(?:!doctype html|html)/i,
  },
];
/* eslint-enable no-control-regex */

export function hintError({ what, pack, advice = '' }: FormatHint, loaded: readonly string[]): KeyslotError {
  if (pack === undefined) return new KeyslotError('UNSUPPORTED_FORMAT', `This is ${what}. ${advice}`);
  if (loaded.includes(pack))
    return new KeyslotError(
      'MALFORMED',
      `This looks like ${what}, and cannot be read as one. Get a fresh copy of it.`,
    );
  const message = `${what.replace(/^a/, 'A')} needs ${pack}, which is not loaded. Install it if you lack it, and add it to your packs.`;
  return new KeyslotError('UNSUPPORTED_FORMAT', message, { pack });
}
