import {
  bytes,
  definePack,
  type Format,
  type Jwk,
  type Key,
  KeyslotError,
  type Keyslot,
  type Pack,
  Services,
} from '@keyslot/core';
import { encodeBlob } from './blob.js';
import { noSshForm } from './key-types.js';
import { FORMAT, readPrivateKey, writePrivateKey } from './private-key.js';
import { isKeyLine, readPublicKeys, writePublicKey } from './public-key.js';

declare module '@keyslot/core' {
  interface ExportOptions {
    /** The comment of an OpenSSH key; by default the one that it was read with. */
    comment?: string;
    /** The bcrypt rounds of an encrypted OpenSSH key; 24 by default. */
    rounds?: number;
  }
  interface KeyAttributes {
    /** What stood before the key on its authorized_keys or known_hosts line. It is written back. */
    readonly sshOptions?: string;
  }
}

function jwkOf(key: Key, isPublic: boolean, allowLoss?: boolean): Jwk {
  try {
    // Only a key with a JWK form has a thumbprint. The error would speak of JWKs, which the caller did not ask for.
    key.thumbprint();
  } catch (error) {
    throw error instanceof KeyslotError && error.code === 'UNSUPPORTED_OPERATION' ? noSshForm() : error;
  }
  return key.export({ format: 'jwk', type: isPublic ? 'spki' : undefined, allowLoss });
}

const format: Format = {
  name: FORMAT,
  encrypts: true,
  ownsLine: isKeyLine,
  read(block, context) {
    if (block.kind === 'json') return undefined;
    return block.kind === 'text' ? readPublicKeys(block, context) : readPrivateKey(block, context);
  },
  write(key, options, { services }) {
    if (options.format !== 'openssh') return undefined;
    const isPublic = key.type !== 'private' || options.type === 'spki';
    const jwk = jwkOf(key, isPublic, options.allowLoss);
    const comment = options.comment ?? key.comment ?? '';
    return isPublic
      ? writePublicKey(jwk, comment, key.attributes.sshOptions)
      : writePrivateKey(jwk, comment, options, services);
  },
};

/** The fingerprint that `ssh-keygen -l` shows, as in `SHA256:…`. */
export function sshFingerprint(keys: Keyslot, key: Key): string {
  const hash = keys
    .resolve(Services.digests)
    .byName('sha256')
    .hash(encodeBlob(jwkOf(key, true)));
  return `SHA256:${bytes.encodeBase64(hash).replace('=', '')}`;
}

/** OpenSSH private keys, public lines, authorized_keys and RFC 4716. */
const openssh: Pack = definePack({
  name: '@keyslot/format-openssh',
  register({ addFormat, registry }) {
    registry.addOptions({ export: ['comment'], encrypt: ['rounds'] });
    addFormat(format);
  },
});

export default openssh;
