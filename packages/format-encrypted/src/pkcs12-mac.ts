import { bytes, type DerReader, type Services, Tag, tasks } from '@keyslot/core';
import { type Budget, derive, hmacOf, pkcs12Derive, PURPOSE } from './derivation.js';
import type { Password } from './password.js';
import { hmacDigest, parametersOf, readKdf } from './pbes2.js';

const PBMAC1 = '1.2.840.113549.1.5.14';
// RFC 9579 section 9: a shorter key could be guessed instead of the passphrase.
const FEWEST_MAC_KEY_BYTES = 20;

export type MacCheck = (password: Password) => Promise<boolean>;

// MacData ::= SEQUENCE { mac SEQUENCE { algorithm, digest OCTET STRING }, macSalt OCTET STRING, iterations DEFAULT 1 }
// RFC 7292 section 4
export function readMac(
  fields: DerReader,
  content: Uint8Array,
  budget: Budget,
  services: Services,
): MacCheck {
  const mac = fields.enter();
  const algorithm = mac.algorithm();
  const expected = mac.content(Tag.octetString);
  if (algorithm.oid === PBMAC1) {
    const parameters = parametersOf(algorithm, services);
    const kdf = readKdf(parameters.algorithm(), budget, services);
    const digest = hmacDigest(parameters.algorithm());
    const { keyLength = 0 } = kdf;
    if (keyLength < FEWEST_MAC_KEY_BYTES) parameters.fail("the MAC's key is too short");
    return async (password) =>
      bytes.equal(
        hmacOf(digest, await derive(kdf.job(password.bytes, keyLength), services), content),
        expected,
      );
  }
  const digest = services.digests.byOid(algorithm.oid);
  const cost = {
    salt: fields.content(Tag.octetString),
    iterations: budget.iterations(fields.peek() === undefined ? 1 : fields.smallInteger()),
  };
  return async ({ bmp }) => {
    const key = await tasks.run(pkcs12Derive(digest, PURPOSE.mac, bmp, cost, digest.size));
    return bytes.equal(hmacOf(digest.name, key, content), expected);
  };
}
