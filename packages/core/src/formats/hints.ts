import { KeyslotError } from '../errors.js';

const FORMAT_PACKS = {
  encrypted: ['An encrypted key', '@keyslot/format-encrypted'],
  pkcs12: ['A PKCS#12 (.p12, .pfx) file', '@keyslot/format-encrypted'],
  openssh: ['An OpenSSH key', '@keyslot/format-openssh'],
  pkcs7: ['A PKCS#7 (.p7b) bundle', '@keyslot/x509'],
} as const;

export function missingFormat(format: keyof typeof FORMAT_PACKS): KeyslotError {
  const [what, pack] = FORMAT_PACKS[format];
  const message = `${what} needs ${pack}, which is not loaded. Install it if you lack it, and add it to your packs.`;
  return new KeyslotError('UNSUPPORTED_FORMAT', message, { pack });
}
