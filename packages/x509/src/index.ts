import { definePack, type Pack } from '@keyslot/core';
import { readBundle } from './items/pkcs7.js';

export type { AltName } from './names/alt-names.js';
export type { Certificate } from './items/certificate.js';
export { sortChain } from './items/chain.js';
export {
  type CertificateOptions,
  createCertificate,
  createRequest,
  type RequestOptions,
} from './issuing/create.js';
export { createCrl, type CrlOptions } from './issuing/create-crl.js';
export type { Crl, Revocation, RevocationReason } from './items/crl.js';
export type { ExtensionOptions } from './extensions/extension-input.js';
export type { KeyUsage } from './extensions/extension-values.js';
export type { Extension } from './extensions/extensions.js';
export type { AccessDescription, DistributionPoint } from './extensions/locations.js';
export type { NameConstraints } from './extensions/name-constraints.js';
export type { CertificatePolicy } from './extensions/policies.js';
export type { NameInput } from './names/name-input.js';
export type { NameAttribute } from './names/name.js';
export { type Item, itemOf, readCertificate, readCrl, readRequest } from './items/read.js';
export type { CertificateRequest } from './items/request.js';
export { x509Fields } from './toolkit.js';
export type { ValidateOptions } from './validation/options.js';
export { createTrustStore, type TrustStore, type ValidPath } from './validation/trust-store.js';
export type { UntrustedReason } from './validation/untrusted.js';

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
