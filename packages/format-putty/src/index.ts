import { definePack, type Format, type Pack, tasks } from '@keyslot/core';
import { ALGORITHMS } from './blobs.js';
import { claimKeys, FORMAT, readKeys } from './read.js';
import { writeKey } from './write.js';

declare module '@keyslot/core' {
  interface ExportOptions {
    /** The comment of an OpenSSH or PuTTY key; by default the one that it was read with. */
    comment?: string;
    /** The Argon2 passes of an encrypted PuTTY key; 21 by default. */
    passes?: number;
  }
  interface KeyAttributes {
    /** The base64 of the certificate or FIDO key that it came as. It is written back in place of the plain key. */
    readonly sshBlob?: string;
  }
}

const format: Format = {
  name: FORMAT,
  encrypts: true,
  isFallback: true,
  writes: [
    {
      format: 'putty',
      help: 'a .ppk file, version 3',
      holds: ['private'],
      keeps: { private: ['ssh-certificate'] },
      algorithms: [...ALGORITHMS, 'RSA-PSS'],
      options: { comment: { help: "the key's comment (default: the one it has)" } },
      encryptOptions: {
        passes: { help: "the passes of a PuTTY key's Argon2 (default: 21)", type: 'number' },
      },
    },
  ],
  claim: claimKeys,
  read: (block, context) => (block.kind === 'text' ? readKeys(block, context) : undefined),
  write: tasks.pausable(writeKey),
};

/** PuTTY private keys (.ppk): versions 2 and 3 are read, and version 3 is written. */
const putty: Pack = definePack({
  name: '@keyslot/format-putty',
  register({ addFormat }) {
    addFormat(format);
  },
});

export default putty;
