import {
  bytes,
  type Entry,
  type FileSigner,
  type FileVerifyRequest,
  type Key,
  type Keyslot,
  KeyslotError,
  Services,
  enforceLimit,
} from '@keyslot/core';
import { type Certificate, itemOf, x509Fields } from '@keyslot/x509';
import { checkSigningCertificate } from './attributes.js';
import type { SignedData, SignerId, SignerInfo } from './signed-data.js';

// Finding the keys that a signer may have used, and asking whether the caller trusts them.

export function idText(id: SignerId, keys: Keyslot): string {
  if ('keyId' in id) return `key ID ${bytes.toHex(id.keyId.subarray(0, 64))}`;
  return `serial number ${x509Fields.readSerial(id.serial)} of "${x509Fields.nameText(id.issuer, keys.resolve(Services.limits))}"`;
}

export function mayNotSign({ keyUsage }: Certificate): boolean {
  return keyUsage?.some((usage) => usage === 'digitalSignature' || usage === 'nonRepudiation') === false;
}

export function certificatesAmong(entries: readonly Entry[], keys: Keyslot): Certificate[] {
  return entries.map((entry) => itemOf(keys, entry)).filter((item) => item?.kind === 'certificate');
}

/** A message may carry certificates that nobody needs, so a damaged one is only passed over. */
export function carriedBy({ certificates }: SignedData, keys: Keyslot): Certificate[] {
  enforceLimit(
    keys.resolve(Services.limits),
    'maxEntries',
    certificates.length,
    'The number of certificates',
  );
  return certificatesAmong(
    certificates.flatMap((each) => keys.read(each)),
    keys,
  );
}

export function isNamedBy(id: SignerId, certificate: Certificate, keys: Keyslot): boolean {
  try {
    if ('keyId' in id) return certificate.subjectKeyId === bytes.toHex(id.keyId);
    const [issuer, serial] = x509Fields.issuerAndSerial(certificate);
    return (
      x509Fields.readSerial(serial) === x509Fields.readSerial(id.serial) &&
      x509Fields.sameName(issuer, id.issuer, keys.resolve(Services.limits))
    );
  } catch (error) {
    if (error instanceof KeyslotError && error.code === 'MALFORMED') return false;
    throw error;
  }
}

/** A DSA key may have its issuer's parameters. Under `trust`, they come from the validated path instead. */
function keyOf({ publicKey, issuer }: Certificate, all: readonly Certificate[]): Key {
  if (!publicKey.missingParameters) return publicKey;
  const above = all.find((each) => each.subject === issuer && !each.publicKey.missingParameters);
  if (above?.publicKey.algorithm === publicKey.algorithm) return publicKey.withParameters(above.publicKey);
  throw new KeyslotError(
    'NOT_FOUND',
    `The signer's key has the parameters of "${issuer}", whose certificate is not given.`,
  );
}

/** Whatever the purpose is, a validated key must be one for signing. */
function checkUse(signer: FileSigner, certificate: Certificate): void {
  if (!signer.chain || !mayNotSign(certificate)) return;
  const message = `The certificate "${certificate.subject}" has a key for ${certificate.keyUsage?.join(', ') ?? ''}, and not for signing.`;
  throw new KeyslotError('UNTRUSTED', message, { reason: 'key-usage', certificate, chain: signer.chain });
}

/**
 * Each gives a trusted key that may have made the signature, or rejects. With `key`, only the caller's own certificates
 * name the signer: anyone can put another name on a trusted key.
 */
export function candidatesFor(
  info: SignerInfo,
  others: readonly Certificate[],
  { trusted, accept, options }: FileVerifyRequest,
  keys: Keyslot,
): (() => Promise<FileSigner>)[] {
  const named = (all: readonly Certificate[]) => [
    ...new Map(
      all.filter((each) => isNamedBy(info.id, each, keys)).map((each) => [each.fingerprint(), each]),
    ).values(),
  ];
  const byCertificate = (certificate: Certificate) => async () => {
    checkSigningCertificate(info, certificate, keys.resolve(Services.digests));
    const key = options.trust ? certificate.publicKey : keyOf(certificate, others);
    const signer = await accept({ key, certificate, intermediates: others });
    checkUse(signer, certificate);
    return { ...signer, certificate };
  };
  if (trusted.length === 0) {
    const found = named(others);
    if (found.length > 0) return found.map(byCertificate);
    throw new KeyslotError(
      'NOT_FOUND',
      `The signer's certificate (${idText(info.id, keys)}) is not in the signature. Give it among the certificates.`,
    );
  }
  const listed = named(certificatesAmong(trusted, keys));
  const claimed = [...listed, ...named(others)].map(
    (certificate) => () => accept({ key: keyOf(certificate, others) }),
  );
  const bare =
    claimed.length > 0
      ? claimed
      : trusted.map(
          ({ key }) =>
            () =>
              accept({ key }),
        );
  return [...listed.map(byCertificate), ...bare.map((ask) => async () => ask())];
}
