import { badSignature, bytes, type Digests, type wire } from '@keyslot/core';

// What a security key signs, by OpenSSH's PROTOCOL.u2f.

export const WEBAUTHN = 'webauthn-sk-ecdsa-sha2-nistp256@openssh.com';

const HAS_CREDENTIAL = 0x40;
const HAS_EXTENSIONS = 0x80;

const utf8 = (text: string) => new TextEncoder().encode(text);

/** Through a browser, the key signs a JSON text that has the body as its challenge. */
function throughBrowser(fields: wire.Reader, body: Uint8Array, flags: number): [Uint8Array, Uint8Array] {
  const [origin, clientData, extensions] = [fields.string(), fields.string(), fields.string()];
  const challenge = bytes.encodeBase64Url(body);
  const start = bytes.concat(
    utf8(`{"type":"webauthn.get","challenge":"${challenge}","origin":"`),
    origin,
    utf8('"'),
  );
  if (origin.includes('"'.charCodeAt(0)) || !bytes.equal(clientData.subarray(0, start.length), start))
    throw badSignature('its client data is about something else');
  if ((flags & (HAS_CREDENTIAL | HAS_EXTENSIONS)) !== (extensions.length > 0 ? HAS_EXTENSIONS : 0))
    throw badSignature('its flags do not fit what it holds');
  return [clientData, extensions];
}

/** Reads the fields that follow the signature itself. */
export function signedByFido(
  fields: wire.Reader,
  { body, signatureName }: { body: Uint8Array; signatureName: string },
  application: string,
  digests: Digests,
): Uint8Array {
  const sha256 = digests.byName('sha256');
  const flagsAndCounter = fields.take(5);
  const [message, extensions] =
    signatureName === WEBAUTHN
      ? throughBrowser(fields, body, flagsAndCounter[0] ?? 0)
      : [body, new Uint8Array()];
  return bytes.concat(sha256.hash(utf8(application)), flagsAndCounter, extensions, sha256.hash(message));
}
