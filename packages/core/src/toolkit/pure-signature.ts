import type { AlgorithmIdentifier } from '../der/reader.js';
import { badSignature, KeyslotError } from '../errors.js';
import type { KeyMethod } from '../methods/key-method.js';

/**
 * Fills `itemSign`, `itemVerify` and `siginfSet` for a scheme that hashes by itself and whose signatures
 * carry the key's own OID with no parameters, as EdDSA's and ML-DSA's do.
 */
export function setPureItemSlots<K>(
  method: KeyMethod<K>,
  strength: { securityBits: number; tls: boolean },
): KeyMethod<K> {
  const { oid = '', pemStr = '' } = method;
  return method
    .setItem({
      sign: (_key, { options }) => ({ outcome: 3, algorithm: { oid }, options }),
      verify(_key, { algorithm }) {
        if (algorithm.parameters) throw badSignature(`${pemStr} takes no parameters, and it has some`);
        return { outcome: 2, options: {} };
      },
    })
    .setSiginf(({ parameters }: AlgorithmIdentifier) => {
      if (parameters) throw new KeyslotError('MALFORMED', `${pemStr} signatures take no parameters.`);
      return strength;
    });
}
