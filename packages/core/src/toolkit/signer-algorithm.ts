import type { AlgorithmIdentifier } from '../der/reader.js';
import { KeyslotError } from '../errors.js';
import type { Services } from '../services/services.js';

/** The `signerAlgorithm` control of an algorithm that has one signature OID for each digest. */
export function signerAlgorithmFrom(
  signatures: readonly { oid: string; digest?: string }[],
): (key: unknown, digest: string, services: Services) => AlgorithmIdentifier {
  return (_key, digest, { digests }) => {
    const { name } = digests.byName(digest);
    const found = signatures.find((signature) => signature.digest === name);
    if (found) return { oid: found.oid };
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `This key has no signature algorithm with ${name}. Use sha256.`,
    );
  };
}
