import { latin1 } from './encoding.js';
import { FORMAT_HINTS } from './format-hints.js';

// How keys look in bytes that nothing could read. The patterns match Latin-1.

const LENGTH = String.raw`(?:[\0-\x80]|\x81.|\x82..|\x83...)`;
// OCSP requests and timestamps start with a digest's OID.
const DIGEST = String.raw`\+\x0e\x03\x02\x1a|\x60\x86H\x01e\x03\x04\x02`;
// Random bytes have one of these about once in 10^10.
const DER_START = `0${LENGTH}(?:${[
  String.raw`\x02\x01[\0-\x03][\x02\x04\x30]`, // a private key's version
  String.raw`\x02(?:\x81.|\x82[\x01-\x08].|[Aa])\0[\x80-\xff]`, // a modulus or a prime
  String.raw`\x06\x09\*\x86H`, // a content type
  String.raw`0${LENGTH}(?:\x06[\x03-\x0b](?!${DIGEST})[*+\x60]|\xa0\x03\x02\x01|\x02[\x01-\x15].{1,21}0|0.\x06[\x03-\x0b](?!${DIGEST})[*+\x60])`, // an algorithm, or a signed body
].join('|')})`;
const STARTS_WITH_DER = new RegExp(`^${DER_START}`, 's');
const HAS_DER = new RegExp(DER_START, 's');
const LONGEST_START = 64;

const LIKE_ANOTHER =
  // eslint-disable-next-line no-control-regex -- DER has such bytes
  /0(?:\x82..|\x81.|[^\x81\x82])(?:\x02\x01[\0-\x03]|\x02[\x81\x82]|0(?:\x82..|\x81?.)[\x02\x06\xa0])|^0\x82|BEGIN |"kty"|ssh-/s;
const LIKE_KEY_TEXT =
  /BEGIN |\bkty\b|[\w+/-]{40}|(?:\w{1,4}[,: ] ?-?){12}|(?:\\x\w\w){12}|(?:"\d{1,4}":\d{1,3},){12}/;

export function startOf(bytes: Uint8Array): string {
  return latin1(bytes.subarray(0, LONGEST_START));
}

/** Whether bytes start as a key, a certificate or a container of them does in DER. */
export function startsLikeDerKey(bytes: Uint8Array): boolean {
  return bytes[0] === 0x30 && STARTS_WITH_DER.test(startOf(bytes));
}

/** Whether a key in a binary format starts anywhere in the bytes. */
export function holdsBinaryKey(bytes: Uint8Array): boolean {
  // A signature that counts only at the start of a file is too short to be looked for.
  const text = ` ${latin1(bytes)}`;
  return HAS_DER.test(text) || FORMAT_HINTS.some(({ magic }) => magic?.test(text));
}

/** Whether the bytes have a key as text anywhere, in an encoding of any width. */
export function holdsKeyText(bytes: Uint8Array): boolean {
  return LIKE_KEY_TEXT.test(latin1(bytes).replaceAll('\0', ''));
}

/** Whether bytes after the end of some DER can be parted from it: they hold nothing like more of it. */
export function isStray(bytes: Uint8Array): boolean {
  return !LIKE_ANOTHER.test(latin1(bytes));
}
