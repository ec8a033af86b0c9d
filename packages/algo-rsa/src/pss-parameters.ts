import { der, DerReader, type Digest, isAbsentOrNull, KeyslotError, type Services, Tag } from '@keyslot/core';
import type { PssParameters } from './key.js';
import { MGF1 } from './oids.js';

export const DEFAULT_DIGEST = 'sha1';
export const DEFAULT_SALT_LENGTH = 20;

function readDigest(reader: DerReader, { digests }: Services): Digest {
  const { oid, parameters } = reader.algorithm();
  if (!isAbsentOrNull(parameters)) reader.fail('a digest has parameters');
  return digests.byOid(oid);
}

function readMask(reader: DerReader, services: Services): Digest {
  const algorithm = reader.enter();
  const oid = algorithm.oid();
  if (oid !== MGF1) {
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `The PSS mask function with OID ${oid} is not supported; only MGF1 is.`,
      { oid },
    );
  }
  const digest = readDigest(algorithm, services);
  algorithm.end();
  return digest;
}

// RSASSA-PSS-params ::= SEQUENCE {
//   hashAlgorithm [0] DEFAULT sha1, maskGenAlgorithm [1] DEFAULT mgf1SHA1,
//   saltLength [2] INTEGER DEFAULT 20, trailerField [3] INTEGER DEFAULT 1 }
// RFC 4055 section 3.1
export function decodePssParameters(encoded: Uint8Array, services: Services): PssParameters {
  const fields = DerReader.sequence(encoded, 'set of RSA-PSS parameters', services.limits);
  const field = <T>(number: number, read: (reader: DerReader, services: Services) => T): T | undefined => {
    const reader = fields.optional(Tag.explicit(number));
    const value = reader && read(reader, services);
    reader?.end();
    return value;
  };
  const digest = field(0, readDigest) ?? services.digests.byName(DEFAULT_DIGEST);
  const mgf1Digest = field(1, readMask) ?? services.digests.byName(DEFAULT_DIGEST);
  const saltLength = field(2, (reader) => reader.smallInteger()) ?? DEFAULT_SALT_LENGTH;
  if ((field(3, (reader) => reader.smallInteger()) ?? 1) !== 1) fields.fail('the trailer field is not 1');
  fields.end();
  return { digest, mgf1Digest, saltLength };
}

export function encodePssParameters({ digest, mgf1Digest, saltLength }: PssParameters): der.Value {
  const identify = ({ oid }: Digest) => der.algorithm(oid, der.NULL);
  return der.sequence(
    digest.name === DEFAULT_DIGEST ? undefined : der.explicit(0, identify(digest)),
    mgf1Digest.name === DEFAULT_DIGEST
      ? undefined
      : der.explicit(1, der.algorithm(MGF1, identify(mgf1Digest))),
    saltLength === DEFAULT_SALT_LENGTH ? undefined : der.explicit(2, der.integer(saltLength)),
  );
}
