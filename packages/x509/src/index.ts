import { definePack, type Pack } from '@keyslot/core';
import { readBundle } from './pkcs7.js';

export type { AltName } from './alt-names.js';
export type { Certificate } from './certificate.js';
export { sortChain } from './chain.js';
export { type CertificateOptions, createCertificate, createRequest, type RequestOptions } from './create.js';
export { createCrl, type CrlOptions } from './create-crl.js';
export type { Crl, Revocation, RevocationReason } from './crl.js';
export type { ExtensionOptions } from './extension-input.js';
export type { KeyUsage } from './extension-values.js';
export type { Extension } from './extensions.js';
export type { AccessDescription, DistributionPoint } from './locations.js';
export type { NameConstraints } from './name-constraints.js';
export type { CertificatePolicy } from './policies.js';
export type { NameInput } from './name-input.js';
export type { NameAttribute } from './name.js';
export { type Item, itemOf, readCertificate, readCrl, readRequest } from './read.js';
export type { CertificateRequest } from './request.js';

/** Adds PKCS#7 bundles to what an instance reads. The functions above work without it. */
const x509: Pack = definePack({
  name: '@keyslot/x509',
  register({ addFormat }) {
    addFormat({
      name: 'PKCS#7',
      read: (block, context) =>
        block.kind === 'binary' && block.shape === 'pkcs7' ? readBundle(block, context) : undefined,
    });
  },
});

export default x509;
