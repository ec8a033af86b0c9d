import { bytes, definePack, labelsIn, type Pack, type SignatureFormat, startOf } from '@keyslot/core';
import type { Certificate } from '@keyslot/x509';
import { describe } from './describe.js';
import { sign } from './sign.js';
import { type CmsAttribute, LABELS } from './signed-data.js';
import { verify } from './verify.js';

export type { CmsAttribute };

declare module '@keyslot/core' {
  interface SignFileOptions {
    /** For `cms`: put the data inside the signature. */
    attached?: boolean;
    /** For `cms`: give DER, and not PEM. */
    der?: boolean;
    /** For `cms`: sign the certificate's hash too, as signing-certificate-v2. PDF and CAdES need it. */
    signingCertificate?: boolean;
    /** For `cms`: name the signer by its key ID, and not by issuer and serial number. */
    byKeyId?: boolean;
    /** For `cms`: the OID of the data's type; id-data by default. */
    contentType?: string;
    /** For `cms`: the time to claim, or `false` for none; now by default. */
    signingTime?: Date | false;
    /** For `cms`: further attributes to sign. */
    attributes?: readonly CmsAttribute[];
  }
  interface VerifyFileOptions {
    /** For `cms`: the OID of the type that the content must have. */
    contentType?: string;
  }
  interface FileSigner {
    /** For `cms`: the signer's certificate. With `key`, it is there only if you gave it yourself. */
    readonly certificate?: Certificate;
    /** For `cms`: the OID of the content's type. */
    readonly contentType?: string;
    /** For `cms`: when the signer claims to have signed. Nothing proves it. */
    readonly signingTime?: Date;
    /** For `cms`: the signed attributes. */
    readonly attributes?: readonly CmsAttribute[];
  }
}

// A SEQUENCE that starts with an OID of PKCS#7, or with one of S/MIME's content types.
const START = /^30(..){1,5}06(092a864886f70d0107|0b2a864886f70d01091001)/;

const format: SignatureFormat = {
  name: 'cms',
  help: 'SignedData of CMS or PKCS#7, as "openssl cms" writes it',
  hashesFirst: true,
  takesCertificates: 'x509',
  signOptions: {
    attached: { help: 'for cms: put the file inside the signature', type: 'boolean' },
    der: { help: 'for cms: write DER instead of PEM', type: 'boolean' },
    signingCertificate: {
      help: "for cms: sign the certificate's hash too, as PDF and CAdES need",
      type: 'boolean',
    },
    byKeyId: { help: 'for cms: name the signer by its key ID', type: 'boolean' },
    contentType: { help: "for cms: the OID of the file's type (default: id-data)" },
    signingTime: null,
    attributes: null,
  },
  verifyOptions: { contentType: { help: 'for cms: the OID of the type that the content must have' } },
  recognizes: (signature) =>
    START.test(bytes.toHex(startOf(signature).subarray(0, 24))) ||
    labelsIn(signature).some((label) => LABELS.includes(label)),
  sign,
  verify,
  describe,
};

/** CMS and PKCS#7 signatures, for `signFile` and `verifyFile`. */
const cms: Pack = definePack({
  name: '@keyslot/cms',
  register({ addSignatureFormat }) {
    addSignatureFormat(format);
  },
});

export default cms;
