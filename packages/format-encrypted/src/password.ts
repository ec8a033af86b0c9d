import { bytes } from '@keyslot/core';

/** A passphrase as PKCS#5 takes it, and as PKCS#12's own schemes do. */
export interface Password {
  readonly bytes: Uint8Array;
  readonly bmp: Uint8Array;
}

/** RFC 7292 appendix B.1: UTF-16BE, ending in a zero. */
export function toBmp(text: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length + 2));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i));
  return new Uint8Array(view.buffer);
}

function asUtf8(passphrase: Uint8Array): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(passphrase);
  } catch {
    return undefined;
  }
}

/**
 * The standard reading first. Some writers drop the zero from an empty passphrase. OpenSSL widens
 * each byte of one that is not UTF-8, and before 1.1 did so with all.
 */
export function passwordReadings(passphrase: Uint8Array): [Password] | [Password, Password] {
  const widened = Array.from(passphrase, (byte) => String.fromCharCode(byte)).join('');
  const standard = { bytes: passphrase, bmp: toBmp(asUtf8(passphrase) ?? widened) };
  const other = passphrase.length === 0 ? new Uint8Array() : toBmp(widened);
  return bytes.equal(other, standard.bmp) ? [standard] : [standard, { bytes: passphrase, bmp: other }];
}
