import {
  type AlgorithmIdentifier,
  bytes,
  der,
  type Digest,
  KeyslotError,
  printBytes,
  type Services,
  type SignatureStrength,
  type SlotTypes,
} from '@keyslot/core';
import type { PssParameters, RsaKey } from './key.js';
import { RSASSA_PSS } from './oids.js';
import { choosePss, optionsFor } from './pss-options.js';
import {
  decodePssParameters,
  DEFAULT_DIGEST,
  DEFAULT_SALT_LENGTH,
  encodePssParameters,
} from './pss-parameters.js';
import { usesPss } from './signature.js';

const TLS_DIGESTS = ['sha256', 'sha384', 'sha512'];

function parametersOf({ parameters }: AlgorithmIdentifier, services: Services): PssParameters {
  if (parameters) return decodePssParameters(parameters, services);
  throw new KeyslotError(
    'MALFORMED',
    'The RSA-PSS signature does not state its parameters, as RFC 4055 requires.',
  );
}

export const itemSign: SlotTypes<RsaKey>['itemSign'] = (key, { options }, services) => {
  if (!usesPss(key, options)) return { outcome: 2 };
  const chosen = choosePss(key, options, services);
  return {
    outcome: 3,
    algorithm: { oid: RSASSA_PSS, parameters: der.encode(encodePssParameters(chosen)) },
    options: optionsFor(chosen),
  };
};

export const itemVerify: SlotTypes<RsaKey>['itemVerify'] = (_key, { algorithm }, services) => ({
  outcome: 2,
  options: optionsFor(parametersOf(algorithm, services)),
});

/** RFC 8446 section 4.2.3 has the combinations that TLS allows. */
export function describePss(algorithm: AlgorithmIdentifier, services: Services): SignatureStrength {
  const { digest, mgf1Digest, saltLength } = parametersOf(algorithm, services);
  const tls =
    TLS_DIGESTS.includes(digest.name) && mgf1Digest.oid === digest.oid && saltLength === digest.size;
  return { digest: digest.name, securityBits: digest.securityBits, tls };
}

/** The stray spaces are OpenSSL's. */
export function printPssSignature(
  algorithm: AlgorithmIdentifier,
  signature: Uint8Array,
  services: Services,
): string {
  const { digest, mgf1Digest, saltLength } = parametersOf(algorithm, services);
  const digestText = ({ name }: Digest) => (name === DEFAULT_DIGEST ? `${name} (default)` : name);
  const salt = bytes.toHex(bytes.fromBigInt(BigInt(saltLength), 1)).toUpperCase();
  return [
    '        ',
    `    Hash Algorithm: ${digestText(digest)}`,
    `    Mask Algorithm: mgf1 with ${digestText(mgf1Digest)}`,
    `     Salt Length: 0x${salt}${saltLength === DEFAULT_SALT_LENGTH ? ' (default)' : ''}`,
    printBytes('    Trailer Field: 0x01 (default)', signature, 18),
  ].join('\n');
}
