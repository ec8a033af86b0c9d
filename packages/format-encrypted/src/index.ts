import { definePack, type Pack } from '@keyslot/core';
import { dekInfo } from './dek-info.js';
import { pkcs12Writer } from './pkcs12-writer.js';
import { pkcs12 } from './pkcs12.js';
import { encryptedPkcs8 } from './pkcs8.js';

declare module '@keyslot/core' {
  interface ExportOptions {
    /** How encrypted PKCS#8 derives its key: `pbkdf2` (with SHA-256) by default, or `scrypt`. */
    kdf?: 'pbkdf2' | 'scrypt';
    /** PBKDF2's iterations; 600,000 by default, and 100,000 in PKCS#12. */
    iterations?: number;
    /** The name of a PKCS#12 entry, which is Java's alias. By default the key's comment, or its certificate's CN. */
    friendlyName?: string;
    /** Writes PKCS#12 with 3DES and SHA-1, for old Windows, macOS and Android. */
    legacy?: boolean;
  }
}

/** Encrypted PKCS#8, `DEK-Info` PEM and PKCS#12. */
const encrypted: Pack = definePack({
  name: '@keyslot/format-encrypted',
  register({ addFormat, registry }) {
    registry.addOptions({
      encrypt: {
        kdf: {
          help: 'how PKCS#8 turns the passphrase into a key (default: pbkdf2)',
          choices: ['pbkdf2', 'scrypt'],
        },
        iterations: { help: 'how often the passphrase is hashed', type: 'number' },
      },
      formats: ['pem', 'der'],
    });
    addFormat(encryptedPkcs8);
    addFormat(dekInfo);
    addFormat(pkcs12);
    addFormat(pkcs12Writer);
  },
});

export default encrypted;
