import {
  type AlgorithmIdentifier,
  type Digest,
  DerReader,
  enforceHash,
  isAbsentOrNull,
  type Keyslot,
  KeyslotError,
  Services,
} from '@keyslot/core';
import { shake128, shake256 } from '@noble/hashes/sha3.js';

const NIST = '2.16.840.1.101.3.4.2';
const SHAKE256_LEN = `${NIST}.18`;

function shake(name: string, oid: string, size: number, xof: typeof shake128): Digest {
  const options = { dkLen: size };
  return {
    name,
    oid,
    size,
    securityBits: size * 4,
    hash: (data) => xof(data, options),
    create: () => xof.create(options),
  };
}

// RFC 8702 section 3.1 fixes their lengths.
const SHAKE256 = shake('shake256', `${NIST}.12`, 64, shake256);
const SHAKES = [shake('shake128', `${NIST}.11`, 32, shake128), SHAKE256];

function digestOf({ oid, parameters }: AlgorithmIdentifier, keys: Keyslot): Digest {
  // RFC 8419 section 2.3.
  if (
    oid === SHAKE256_LEN &&
    parameters &&
    new DerReader(parameters, 'digest').smallInteger() === SHAKE256.size * 8
  )
    return SHAKE256;
  if (!isAbsentOrNull(parameters))
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `The digest ${oid} is not supported with those parameters.`,
      { oid },
    );
  const digests = keys.resolve(Services.digests);
  // Some signers put their signature algorithm here.
  const implied = keys.registry.findSignature(oid)?.digest;
  return (
    SHAKES.find((each) => each.oid === oid) ??
    (implied === undefined ? digests.byOid(oid) : digests.byName(implied))
  );
}

/** The digest that a signer names, if the policy allows it. */
export function allowedDigest(algorithm: AlgorithmIdentifier, keys: Keyslot): Digest {
  const digest = digestOf(algorithm, keys);
  enforceHash(digest, keys.resolve(Services.policy));
  return digest;
}
