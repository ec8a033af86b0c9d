import {
  definePack,
  type Format,
  type Key,
  KeyslotError,
  type Keyslot,
  type Pack,
  Services,
  tasks,
} from '@keyslot/core';
import { blobFingerprint, blobOf, decodeBlob } from './blob.js';
import { refuseDropbear } from './dropbear.js';
import { claimKeys } from './find.js';
import { membersOf } from './key-types.js';
import { LINE_MARKS, optionsToWrite } from './marks.js';
import { FORMAT, readPrivateKey, writePrivateKey } from './private-key.js';
import { readPublicKeys, writePublicKey } from './public-key.js';
import { sshsig } from './sshsig.js';

declare module '@keyslot/core' {
  interface ExportOptions {
    /** The comment of an OpenSSH key; by default the one that it was read with. */
    comment?: string;
    /** The bcrypt rounds of an encrypted OpenSSH key; 24 by default. */
    rounds?: number;
  }
  interface SignFileOptions {
    /** For `ssh`: what the signature is for, such as `git`; `file` by default. */
    namespace?: string;
  }
  interface VerifyFileOptions {
    /** For `ssh`: the namespace that the signature must have; `file` by default. */
    namespace?: string;
    /** For `ssh`: who must have signed, by the names of an allowed_signers file. */
    principal?: string;
    /** For `ssh`: the time at which the signer must be allowed; now by default. */
    at?: Date;
  }
  interface FileSigner {
    /** For `ssh`: whom the allowed_signers file or the certificate names. */
    readonly principals?: readonly string[];
  }
  interface KeyAttributes {
    /** What stood before the key on its authorized_keys or known_hosts line. It is written back. */
    readonly sshOptions?: string;
    /** The base64 of the certificate or FIDO key that it came as. It is written back in place of the plain key. */
    readonly sshBlob?: string;
  }
}

const format: Format = {
  name: FORMAT,
  encrypts: true,
  writes: [
    {
      format: 'openssh',
      help: 'a private key, or public ones as authorized_keys lines',
      several: 'public',
      keeps: { public: LINE_MARKS },
      options: { comment: { help: "the key's comment (default: the one it has)" } },
      encryptOptions: {
        rounds: { help: "the rounds of an OpenSSH key's bcrypt (default: 24)", type: 'number' },
      },
    },
  ],
  claim: claimKeys,
  read(block, context) {
    if (block.kind === 'json') return undefined;
    if (block.kind === 'text') return readPublicKeys(block, context);
    return readPrivateKey(block, context) ?? refuseDropbear(block);
  },
  write: tasks.pausable(function* (key, options, { services }) {
    if (typeof (options.comment ?? '') !== 'string')
      throw new KeyslotError('INVALID_ARGUMENT', 'A comment must be text.');
    const comment = options.comment ?? key.comment ?? '';
    return key.type !== 'private'
      ? writePublicKey(blobOf(key, options.allowLoss), comment, optionsToWrite(key))
      : yield* writePrivateKey(membersOf(key, false, options.allowLoss), comment, options, services);
  }),
};

/** The fingerprint that `ssh-keygen -l` shows, as in `SHA256:…`. */
export function sshFingerprint(keys: Keyslot, key: Key): string {
  return blobFingerprint(decodeBlob(blobOf(key)).plain(), keys.resolve(Services.digests));
}

/** OpenSSH private keys, public lines, certificates, authorized_keys and RFC 4716, and SSH signatures. */
const openssh: Pack = definePack({
  name: '@keyslot/format-openssh',
  register({ addFormat, addSignatureFormat }) {
    addFormat(format);
    addSignatureFormat(sshsig);
  },
});

export default openssh;
