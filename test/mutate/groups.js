/**
 * The code that decides a verdict or checks a MAC, and the quick tests nearest to it.
 * Files are below packages/. Where one does other things too, the functions that count follow it, each after a #.
 * Tests must run the source in their own process, so the command's use in-process.ts and not the built file.
 * Every test file of a group is loaded anew for each mutant, so keep them few.
 */
export const GROUPS = {
  verifying: {
    files: [
      'core/src/key/sign.ts#enforceDigest#withDigest#signingOptions#verifyBytes#fittingAnswer#signBytes',
      'core/src/key/sign-item.ts#fits#signItem#verifyItem',
      'core/src/key/external.ts#externalKey',
      'core/src/key/state.ts#enforceKeyPolicy',
      'core/src/toolkit/pure-signature.ts',
      'core/src/settings/policy.ts#includesName#enforceAlgorithm#enforceStrength',
    ],
    tests: ['test/verdicts/verifying.test.ts'],
  },
  'rsa-signatures': {
    files: [
      'algo-rsa/src/signature.ts#usesPss#recoverPadding#isOdd#verify',
      'algo-rsa/src/padding.ts#padPkcs1#mask#saltRoom#pssSaltLength',
      'algo-rsa/src/pss-options.ts#brokenRestriction#optionsFor',
      'algo-rsa/src/item.ts#parametersOf#itemVerify',
    ],
    tests: ['test/verdicts/rsa-signatures.test.ts'],
  },
  'other-signatures': {
    files: [
      'core/src/toolkit/dss-signature.ts#shortestInteger#decode#toFixed#toNumbers',
      'algo-dsa/src/signature.ts#holds#verify',
      'algo-ec/src/signature.ts#ecdsaCurve#verify',
      'algo-edwards/src/signature.ts#isSoundPoint#holdsWithoutCofactor#verify',
      'algo-pq/src/signature.ts#verify',
    ],
    tests: ['test/verdicts/other-signatures.test.ts'],
  },
  'sm2-signatures': {
    files: ['algo-sm2/src/signature.ts#prefixOf#digestsOf#checkRequest#verify'],
    tests: ['test/verdicts/other-signatures.test.ts', 'packages/algo-sm2/test/chosen-hash.test.ts'],
  },
  checking: {
    files: ['core/src/key/check.ts', 'core/src/key/compare.ts#sameParameters#sameKey'],
    tests: ['test/verdicts/checking.test.ts'],
  },
  'rsa-keys': {
    files: [
      'algo-rsa/src/check.ts#splits#checkPublic#checkingComposite#checkConsistency#ensureInverse#checkPrivate#checkParameters',
    ],
    tests: ['packages/algo-rsa/test/rsa.test.ts'],
  },
  'dsa-keys': {
    files: ['algo-dsa/src/check.ts#checkOrderLength#checkParameters#checkPublic#checkPrivate'],
    tests: ['packages/algo-dsa/test/dsa.test.ts'],
  },
  'dh-keys': {
    files: [
      'algo-dh/src/check.ts#withOrder#fewestPrivateBits#checkParameters#checkPublic#checkPrivate#checkingPublic#checkingPrivate',
    ],
    tests: ['packages/algo-dh/test/dh.test.ts'],
  },
  'prime-groups': {
    files: [
      'core/src/toolkit/prime-group.ts#sameGroup#samePublicValue#checkSize#checkGroup#ensureOrder#checkingPublic#checkingPrivate',
    ],
    tests: ['packages/algo-dsa/test/dsa.test.ts', 'packages/algo-dh/test/dh.test.ts'],
  },
  'ec-keys': { files: ['algo-ec/src/check.ts'], tests: ['packages/algo-ec/test/ec.test.ts'] },
  'edwards-keys': {
    files: ['algo-edwards/src/check.ts'],
    tests: ['packages/algo-edwards/test/edwards.test.ts'],
  },
  'pq-keys': { files: ['algo-pq/src/check.ts'], tests: ['packages/algo-pq/test/pq.test.ts'] },
  'pkcs12-mac': {
    files: ['format-encrypted/src/pkcs12-mac.ts', 'format-encrypted/src/pkcs12.ts#unlock'],
    tests: ['test/verdicts/pkcs12-mac.test.ts'],
  },
  'openssh-keys': {
    files: [
      'format-openssh/src/ciphers.ts#chachaPoly#decrypt',
      'format-openssh/src/private-key.ts#checksAgree#readSection#readPrivateKey',
    ],
    tests: ['test/verdicts/openssh-keys.test.ts'],
  },
  'openssh-certificates': {
    files: [
      'format-openssh/src/signature.ts#fixedWidth#verifySignature',
      'format-openssh/src/blob.ts#signatureOf',
    ],
    tests: ['test/verdicts/openssh-certificates.test.ts'],
  },
  putty: {
    files: ['format-putty/src/protection.ts#version3#version2#macOf', 'format-putty/src/read.ts#readKey'],
    tests: ['test/verdicts/putty.test.ts'],
  },
  jks: {
    files: ['format-jks/src/protection.ts#decryptJks#decryptJceks', 'format-jks/src/store.ts#readStore'],
    tests: ['test/verdicts/jks.test.ts'],
  },
  'chain-paths': {
    files: ['path', 'signatures', 'purpose', 'fields'].map((name) => `x509/src/validation/${name}.ts`),
    tests: ['path', 'search', 'names', 'policies', 'revocation', 'inputs'].map(
      (name) => `test/chains/${name}.test.ts`,
    ),
  },
  'chain-search': {
    files: ['search', 'candidate', 'budget'].map((name) => `x509/src/validation/${name}.ts`),
    tests: ['test/chains/search.test.ts'],
  },
  'chain-names': {
    files: ['names/matching', 'validation/identity', 'validation/subtrees'].map(
      (name) => `x509/src/${name}.ts`,
    ),
    tests: ['test/chains/names.test.ts'],
  },
  'chain-policies': {
    files: ['x509/src/validation/policy-graph.ts', 'x509/src/validation/policy-state.ts'],
    tests: ['test/chains/policies.test.ts'],
  },
  'chain-inputs': {
    files: ['leaf', 'distrust'].map((name) => `x509/src/validation/${name}.ts`),
    tests: ['test/chains/inputs.test.ts'],
  },
  'chain-revocation': {
    files: ['entry-index', 'list', 'scope', 'signer', 'statements', 'status'].map(
      (name) => `x509/src/revocation/${name}.ts`,
    ),
    tests: ['test/chains/revocation.test.ts'],
  },
  'file-trust': {
    files: [
      'core/src/signing/trust.ts',
      'core/src/signing/raw.ts',
      'core/src/signing/files.ts#assertSameContent#verifyFile',
      'core/src/signing/share.ts#anyOf',
    ],
    tests: [
      'test/files/trust.test.ts',
      'packages/cms/test/verdicts.test.ts',
      'packages/format-openssh/test/sshsig.test.ts',
    ],
  },
  'cms-verdicts': {
    files: [
      'cms/src/verify.ts',
      'cms/src/signers.ts#mayNotSign#isNamedBy#keyOf#checkUse#candidatesFor',
      'cms/src/attributes.ts#valueOf#sameAlgorithm#checkProtection#statedDigest#checkSigningCertificate',
      'cms/src/algorithm.ts#verifyBody',
    ],
    tests: ['packages/cms/test/verdicts.test.ts', 'packages/cms/test/signing.test.ts'],
  },
  'ssh-verdicts': {
    files: [
      'format-openssh/src/signer.ts',
      'format-openssh/src/fido.ts',
      'format-openssh/src/allowed-signers.ts',
      'format-openssh/src/sshsig.ts#parse#sshsig',
    ],
    tests: ['packages/format-openssh/test/sshsig.test.ts'],
  },
  'verify-command': {
    files: [
      'keyslot/src/cli/commands/verify.ts#findIssuers#verify',
      'keyslot/src/cli/verifying/signers.ts#maySign#Signers',
      'keyslot/src/cli/verifying/found.ts#Restrictions',
      'keyslot/src/cli/verdicts.ts#judge#report',
    ],
    tests: ['test/verdicts/verify-command.test.ts'],
  },
};
