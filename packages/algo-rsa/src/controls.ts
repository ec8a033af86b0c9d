import { type ControlTable, der } from '@keyslot/core';
import type { RsaKey } from './key.js';
import { RSA_ENCRYPTION, RSASSA_PSS } from './oids.js';
import { encodePssParameters } from './pss-parameters.js';
import { choosePss } from './pss-options.js';

const rsaEncryption = () => ({ oid: RSA_ENCRYPTION, parameters: der.encode(der.NULL) });

export const rsaControls: ControlTable<RsaKey> = {
  defaultDigest: () => ({ digest: 'sha256', mandatory: false }),
  // RFC 3370 section 3.2: the digest is named elsewhere in the SignerInfo.
  signerAlgorithm: rsaEncryption,
  recipientAlgorithm: rsaEncryption,
  recipientType: () => 'keyTransport',
};

export const pssControls: ControlTable<RsaKey> = {
  defaultDigest: ({ pss }) => ({
    digest: pss?.restrictions?.digest.name ?? 'sha256',
    mandatory: pss?.restrictions !== undefined,
  }),
  signerAlgorithm: (key, digest, services) => ({
    oid: RSASSA_PSS,
    parameters: der.encode(encodePssParameters(choosePss(key, { digest }, services))),
  }),
};
