import { KeyslotError } from '../errors.js';
import { latin1 } from './encoding.js';

/** The ASN.1 structures that the hints know by their fields. */
export type HintedShape = 'encrypted' | 'pkcs12' | 'pkcs7';

/** What the shipped packs write, so that these have a type even where only a config loads the pack. */
export interface HintedFormats {
  openssh: string;
  putty: string;
  pkcs12: Uint8Array<ArrayBuffer>;
  cose: Uint8Array<ArrayBuffer>;
}

/** The markers of RFC 4716 look like PEM's, and are not. */
export const NOT_PEM_LABEL = /^SSH2/;

/** How the lines start in which OpenSSL and keytool print an alias, a name or a field, beside the PEM. */
export const NAMING_LINE =
  /(?:friendlyName|Alias name): |(?:Owner|[Ss]ubject|[Ii]ssuer|\d* ?[si])[:=] ?\/?[A-Za-z]{1,24} ?=|\d+:d=\d+ +hl=/;

/** OpenSSH's markers and options, which someone may put before a key in another form. */
export const RESTRICTING_WORDS =
  /(?:(?<![\w.])|\\n)@(?:revoke|REVOKE|cert-authority)|(?<!\S)cert-authority[ \t]|(?<![\w.-])(?:namespaces="|valid-(?:after|before)=)|\w="[^"\n]{0,256}"[\w,-]{0,64}[ \t]{1,8}-----BEGIN/;

/** A format that core does not read: how to know it, and what to do about it. */
export interface FormatHint {
  /** Completes "This is …". */
  readonly what: string;
  /** The package that reads it, if one does. */
  readonly pack?: string;
  readonly advice?: string;
  /** Matches text, and the first bytes of binary data as Latin-1. */
  readonly content?: RegExp;
  /** How its binary form starts, in Latin-1. Without a `^`, it is too rare for chance, and is looked for anywhere. */
  readonly magic?: RegExp;
  /** True for what people mistake for a key. It is named only when there is nothing else. */
  readonly isNoKey?: boolean;
  readonly label?: RegExp;
  /** The tags inside its outer SEQUENCE, in hexadecimal. */
  readonly fields?: RegExp;
  /** For what is shaped like a certificate: the tags inside its signed part. */
  readonly body?: RegExp;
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
    writes: 'pkcs12',
    isPrivate: true,
  },
  {
    what: 'a key that is sealed to a TPM',
    advice: 'Only that TPM can use it, as with: openssl pkey -provider tpm2',
    label: /^TSS2? (PRIVATE KEY|KEY BLOB)$/,
    magic: /0.{1,3}\x06(?:\x06\x67\x81\x05\x0a\x01|\x05\x67\x81\x05\x0a)/s,
  },
  {
    what: 'an attribute certificate (RFC 5755)',
    advice: "It grants rights, and holds no key. Use its holder's own certificate.",
    label: /^ATTRIBUTE CERTIFICATE$/,
    body: /^(02)?(30|a0|a1)(a0|30)300230/,
  },
  {
    what: 'a Netscape key request (SPKAC)',
    advice: 'Put it on one line after "SPKAC=", and get its key with: openssl spkac -pubkey -noout',
    body: /^3016$/,
  },
  {
    what: 'an encrypted cosign key',
    advice: 'Get its public key with: cosign public-key --key FILE',
    label: /^ENCRYPTED (COSIGN|SIGSTORE) PRIVATE KEY$/,
  },
  { what: 'a PKCS#7 (.p7b) bundle', pack: '@keyslot/x509', fields: /^06a0/, shape: 'pkcs7' },
  { what: 'a PKCS#11 URI', pack: '@keyslot/store-pkcs11', scheme: 'pkcs11' },
  {
    what: 'a PuTTY key',
    pack: '@keyslot/format-putty',
    writes: 'putty',
    content: /PuTTY-User-Key-File-/,
  },
  {
    what: 'an ssh.com private key',
    advice: 'Convert it with: puttygen FILE -O private-openssh-new -o OUT',
    label: /^SSH2 ENCRYPTED PRIVATE KEY$/,
    content: /BEGIN SSH2 ENCRYPTED PRIVATE KEY/,
    magic: /\?o\xf9\xeb\0/,
  },
  {
    what: 'an OpenSSH key',
    pack: '@keyslot/format-openssh',
    writes: 'openssh',
    magic: /openssh-key-v1\0|\0\0\0.(?:ssh|ecdsa|sk)-/s,
    content: /\b(?:ssh|ecdsa|sk|rsa)-[\w@.-]{1,64}\s{1,8}AAAA|BEGIN SSH2 PUBLIC KEY/s,
  },
  {
    what: 'a key for version 1 of SSH',
    advice: 'No current SSH reads it; make a new key.',
    content: /SSH PRIVATE KEY FILE FORMAT 1|(?:^|\s)\d{3,5} \d{1,10} \d{150}/,
  },
  {
    what: 'a Java keystore',
    pack: '@keyslot/format-jks',
    magic: /^\xfe\xed\xfe\xed|^\xce{4}|(?:\xfe\xed\xfe\xed|\xce{4})\0\0\0[\x01\x02]/,
  },
  {
    what: 'a Bouncy Castle keystore (BKS)',
    advice:
      'Convert it with: keytool -importkeystore -srckeystore FILE -srcstoretype BKS -destkeystore out.p12 -providerpath bcprov.jar -providerclass org.bouncycastle.jce.provider.BouncyCastleProvider',
    magic: /^\0\0\0[\x01\x02]\0\0\0\x14.{20}\0\0/s,
  },
  {
    what: 'a .NET XML key',
    pack: '@keyslot/format-microsoft',
    content: /(?:<|&lt;|\\u003[cC])(?:\w{1,16}:)?(?:RSA|DSA|EC|ECDSA)KeyValue[\s>&\\]/,
  },
  {
    what: 'a Microsoft PVK key',
    pack: '@keyslot/format-microsoft',
    magic: /^\x1e\xf1\xb5\xb0|\x1e\xf1\xb5\xb0\0{4}/,
  },
  {
    what: 'a Microsoft key blob',
    pack: '@keyslot/format-microsoft',
    magic: /[\x06\x07][\x02\x03]\0\0.{4}(?:RSA|DSS|\0DH)[1-4]/s,
  },
  {
    what: 'a COSE key',
    pack: '@keyslot/format-cose',
    writes: 'cose',
    magic:
      /^[\xa3-\xad]\x01[\x01-\x04\x07][\x02-\x05\x20]|[\xa3-\xad]\x01[\x01-\x03\x07].{0,80}\x20(?:[\x01-\x08][\x21\x23]\x58[\x20-\x42]|\x59[\x01-\x0a].{257,513}\x21\x43\x01\0\x01)|\xa3cfmt[\x64-\x77]/s,
  },
  {
    what: 'a DKIM record with an Ed25519 key',
    pack: '@keyslot/algo-edwards',
    content: /\bk ?= ?ed25519[\\\s]{0,4};/,
  },
  {
    what: 'a Windows CNG key blob',
    advice: 'Export it again as PKCS#8, with CngKeyBlobFormat.Pkcs8PrivateBlob.',
    magic: /^(?:RSA[1-3]|EC[SK][1-6]|EC[DK][PV]|D[SH]P[BV]|DP[BV]2)..\0\0/s,
  },
  {
    what: 'OpenPGP data',
    advice: 'Keyslot does not read it; "gpg --export-ssh-key" gives a public key that it does.',
    label: /^PGP /,
    magic: /^(?:[\x94\x98].|[\x95\x99]..|[\xc5\xc6]..?)[\x04-\x06].{4}[\x01\x10-\x13\x16\x19-\x1c]/s,
    content: /\(\d{1,2}:(?:protected-)?private-key|^Key: \((?:protected-)?private-key/m,
  },
  { what: 'an age key', advice: 'Only age reads it.', content: /AGE-SECRET-KEY-1/ },
  {
    what: 'a minisign or signify file',
    advice: 'No loaded pack reads it.',
    content: /^untrusted comment: /m,
  },
  { what: 'a DNSSEC private key', advice: 'Only DNS servers read it.', content: /Private-key-format: v1/ },
  {
    what: 'a DNSSEC public key (a DNSKEY record)',
    advice: 'No loaded pack reads it.',
    content: /\bC?DNSKEY\s{1,16}\(?\s{0,16}\d{1,5}\s{1,16}3\s{1,16}\w{1,24}\s/,
  },
  {
    what: 'a multibase key, as in did:key or a Multikey',
    advice: 'Resolve it to a JWK.',
    content:
      /\bdid:key:z\w{32}|(?:public|private|secret)Key(?:Multibase|Base58)\W{1,8}\w{32}|\bz(?:6Mk|6LS|Dna|Q3s|82L|2J9)[1-9A-HJ-NP-Za-km-z]{44,94}\b(?![+/=-])/,
  },
  {
    what: 'a p11-kit file that distrusts some certificates',
    advice: 'Take its roots out with: trust extract --format=pem-bundle --filter=ca-anchors',
    content: /^x-distrusted: {0,8}true/m,
  },
  { what: 'a Tor key', advice: 'Only Tor reads it.', content: /== ed25519v1-(?:secret|public)/ },
  {
    what: 'a WireGuard config',
    advice: 'Its keys are raw X25519 keys, in base64.',
    content: /^[ \t]{0,8}(?:Private|Public)Key ?= ?[\w+/]{43}=/m,
  },
  {
    what: 'a JSON Web Token, not a key',
    advice: 'Use the key that signed it.',
    isNoKey: true,
    content: /^\s{0,64}eyJ[\w-]{1,4096}\.[\w-]/,
  },
  {
    what: 'a web page, not a key',
    advice: 'Download the raw file instead.',
    isNoKey: true,
    content: /^\s{0,64}<(?:!doctype html|html)/i,
  },
];

/** The same for signatures. `writes` is the `format` of `signFile`. */
export const SIGNATURE_HINTS: readonly FormatHint[] = [
  {
    what: 'an S/MIME mail',
    advice: 'Take its signature out with: openssl smime -pk7out',
    content: /^Content-Type:\s{0,8}(?:multipart\/signed|application\/(?:x-)?pkcs7-)/im,
  },
  {
    what: 'a CMS signature',
    pack: '@keyslot/cms',
    writes: 'cms',
    label: /^(CMS|PKCS ?#?7.*)$/,
    magic: /^0.{1,5}\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07/s,
  },
  {
    what: 'an SSH signature',
    pack: '@keyslot/format-openssh',
    writes: 'ssh',
    label: /^SSH SIGNATURE$/,
    magic: /^SSHSIG/,
  },
  { what: 'an OpenPGP signature', advice: 'Verify it with: gpg --verify', label: /^PGP / },
  {
    what: 'a minisign or signify signature',
    advice: 'No loaded pack reads it.',
    content: /^untrusted comment: /,
  },
];
/* eslint-enable no-control-regex */

export function hintForText(text: string): FormatHint | undefined {
  return FORMAT_HINTS.find(({ content }) => content?.test(text));
}

/** Goes by the first bytes. */
export function hintForBytes(bytes: Uint8Array): FormatHint | undefined {
  const start = latin1(bytes.subarray(0, 128));
  return FORMAT_HINTS.find(({ magic }) => magic && start.search(magic) === 0);
}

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
