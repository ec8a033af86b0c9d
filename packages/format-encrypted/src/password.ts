import { bytes } from '@keyslot/core';

/** A passphrase as PKCS#5 takes it, and as PKCS#12's own schemes do. */
export interface Password {
  readonly bytes: Uint8Array;
  readonly bmp: Uint8Array;
}

/** RFC 7292 appendix B.1: UTF-16BE, ending in a zero. */
function toBmp(text: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length + 2));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i));
  return new Uint8Array(view.buffer);
}

function standardPassword(passphrase: Uint8Array): Password {
  return { bytes: passphrase, bmp: toBmp(new TextDecoder('utf-8', { ignoreBOM: true }).decode(passphrase)) };
}

/** Some writers drop the zero from an empty passphrase, and OpenSSL before 1.1 widened each byte of UTF-8. */
export function passwordReadings(passphrase: Uint8Array): [Password] | [Password, Password] {
  const standard = standardPassword(passphrase);
  const other =
    passphrase.length === 0
      ? new Uint8Array()
      : toBmp(Array.from(passphrase, (byte) => String.fromCharCode(byte)).join(''));
  return bytes.equal(other, standard.bmp) ? [standard] : [standard, { bytes: passphrase, bmp: other }];
}

export function passphraseBytes(passphrase: string | Uint8Array): Uint8Array {
  return typeof passphrase === 'string' ? new TextEncoder().encode(passphrase) : passphrase;
}
