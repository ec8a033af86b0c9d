import { der, type Key, KeyslotError } from '@keyslot/core';
import { CKA, CKM } from './constants.js';
import { typed, type Typed, ulongs } from './cryptoki.js';

/** What C_GenerateKeyPair is asked for, less the names. */
export interface KeyTemplate {
  readonly mechanism: number;
  readonly public: readonly Typed[];
  readonly private: readonly Typed[];
}

// RFC 8410 section 3.
const ED25519 = '1.3.101.112';

function flags(values: Partial<Record<keyof typeof CKA, boolean>>): Typed[] {
  return Object.entries(values).map(([name, value]) =>
    typed(CKA[name as keyof typeof CKA], Uint8Array.of(Number(value))),
  );
}

/** An RSA key's public exponent, in base64url. */
export function exponentOf(key: Key): string | undefined {
  return key.algorithm === 'RSA' ? String(key.publicKey().export({ format: 'jwk' }).e) : undefined;
}

function kindOf(like: Key): [mechanism: number, ...attributes: Typed[]] {
  const exponent = exponentOf(like);
  if (exponent !== undefined)
    return [
      CKM.RSA_PKCS_KEY_PAIR_GEN,
      typed(CKA.MODULUS_BITS, ulongs(like.bits)),
      typed(CKA.PUBLIC_EXPONENT, new Uint8Array(Buffer.from(exponent, 'base64url'))),
    ];
  if (like.algorithm === 'EC')
    return [CKM.EC_KEY_PAIR_GEN, typed(CKA.EC_PARAMS, like.export({ type: 'parameters', format: 'der' }))];
  if (like.algorithm === 'ED25519')
    return [CKM.EC_EDWARDS_KEY_PAIR_GEN, typed(CKA.EC_PARAMS, der.encode(der.oid(ED25519)))];
  throw new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `The PKCS#11 store makes RSA, EC and ED25519 keys, and not ${like.algorithm} ones.`,
  );
}

/** The key only signs. Each other use is turned off by name, since a token's default may be to allow it. */
export function templateFor(like: Key): KeyTemplate {
  const [mechanism, ...kind] = kindOf(like);
  return {
    mechanism,
    public: [...kind, ...flags({ TOKEN: true, PRIVATE: false, VERIFY: true, ENCRYPT: false, WRAP: false })],
    private: [
      ...flags({ TOKEN: true, PRIVATE: true, SENSITIVE: true, EXTRACTABLE: false }),
      ...flags({ SIGN: true, DECRYPT: false, UNWRAP: false, DERIVE: false }),
    ],
  };
}
