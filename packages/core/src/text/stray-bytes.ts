// How a key, a certificate or their PEM starts, in Latin-1.
const LIKE_KEY =
  // eslint-disable-next-line no-control-regex -- DER has such bytes
  /0(?:\x82..|\x81.|[^\x81\x82])(?:\x02\x01[\0-\x03]|\x02[\x81\x82]|0(?:\x82..|\x81?.)[\x02\x06\xa0])|^0\x82|BEGIN |"kty"|ssh-/s;

/** Whether bytes after the end of some DER can be passed over: they hold nothing like another key. */
export function isStray(bytes: Uint8Array): boolean {
  let text = '';
  for (let at = 0; at < bytes.length; at += 4096)
    text += String.fromCharCode(...bytes.subarray(at, at + 4096));
  return !LIKE_KEY.test(text);
}
