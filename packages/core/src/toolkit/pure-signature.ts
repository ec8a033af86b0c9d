import { asBytes } from '../bytes/snapshot.js';
import type { AlgorithmIdentifier } from '../der/reader.js';
import { badSignature, KeyslotError } from '../errors.js';
import type { KeyMethod } from '../methods/key-method.js';
import type { OptionNames } from '../methods/option-names.js';
import type { SignOptions } from '../methods/signing.js';
import { assertMayFallBack } from '../platform/refusal.js';
import type { Services } from '../services/services.js';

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
      sign(_key, { options }) {
        if (options.context === undefined) return { outcome: 3, algorithm: { oid }, options };
        throw new KeyslotError('INVALID_ARGUMENT', 'A signed item has no context. Leave that option out.');
      },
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

const LONGEST_CONTEXT = 255;

/** How a pack declares the `context` option, beside its `algorithms`. */
export const CONTEXT_OPTION: OptionNames = {
  sign: {
    context: {
      help: 'for Ed448, ML-DSA and SLH-DSA: text that binds a signature to one use',
      isStated: true,
    },
  },
  exclusive: true,
};

/** The `context` option as bytes, unless it is absent or empty. Platforms that lack it ignore it, so the pack must do the work. */
export function contextOf({ context = '' }: SignOptions, services: Services): Uint8Array | undefined {
  const bytes = typeof context === 'string' ? new TextEncoder().encode(context) : asBytes(context);
  if (!bytes || bytes.length > LONGEST_CONTEXT)
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      `A context is text or bytes, of at most ${LONGEST_CONTEXT} bytes.`,
    );
  if (bytes.length === 0) return undefined;
  assertMayFallBack(services);
  return bytes;
}
