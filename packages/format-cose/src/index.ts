import { definePack, type Format, type Pack } from '@keyslot/core';
import { FORMAT } from './key.js';
import { readKeys } from './read.js';
import { writeKey } from './write.js';

declare module '@keyslot/core' {
  interface ExportOptions {
    /** The `alg` of a COSE key, by its JOSE name. By default the one that it came with, or the usual one. */
    coseAlg?: string;
  }
  interface KeyAttributes {
    /** A COSE key's `kid`, in base64url, and its `alg`. They are written back. */
    readonly cose?: { readonly kid?: string; readonly alg?: number };
  }
}

const format: Format = {
  name: FORMAT,
  isFallback: true,
  writes: [
    {
      format: 'cose',
      help: 'CBOR, as WebAuthn uses it',
      algorithms: [
        'RSA',
        'RSA-PSS',
        'EC',
        'ED25519',
        'ED448',
        'X25519',
        'X448',
        'ML-DSA-44',
        'ML-DSA-65',
        'ML-DSA-87',
      ],
      options: { coseAlg: { help: "a COSE key's algorithm, such as PS256 (default: the usual one)" } },
    },
  ],
  read: (block, context) => (block.kind === 'binary' ? readKeys(block.bytes, context) : undefined),
  write: writeKey,
};

/** COSE keys (RFC 9052), and WebAuthn's attestation objects and authenticator data. */
const cose: Pack = definePack({
  name: '@keyslot/format-cose',
  register({ addFormat }) {
    addFormat(format);
  },
});

export default cose;
