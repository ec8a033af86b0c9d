import { decodeBer } from '../der/ber.js';
import type { FoundParts, KeyParts } from '../envelope/parts.js';
import { ensureValid, hasCode } from '../errors.js';
import { sameKey } from '../key/compare.js';
import { decodePublic, type KeyState, publicParts } from '../key/state.js';
import { methodForOid } from '../methods/hints.js';
import { type KeyMethod, requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import type { DecodeContext } from './context.js';

function decodeWith(
  method: KeyMethod,
  type: FoundParts['type'],
  { parameters, key }: KeyParts,
  services: Services,
  source: Uint8Array | undefined,
): KeyState {
  if (type === 'public')
    return decodeBer(key, services.limits, (der) => decodePublic(method, { parameters, key: der }, services));
  const decode = requireSlot(method, Slots.privDecode, 'be read as private keys');
  const data = decodeBer(key, services.limits, (der) => decode({ parameters, key: der }, services));
  return { method, type, data, source };
}

export function ensureOwnPublicKey(state: KeyState, key: Uint8Array, services: Services): void {
  const stated = decodePublic(state.method, { parameters: publicParts(state).parameters, key }, services);
  ensureValid(
    sameKey(state, stated, services),
    'the public key stored beside the private key is not its own',
  );
}

/** Whether an error says that a key was not understood, as opposed to unsound or forbidden. */
export function isNotUnderstood(error: unknown): boolean {
  return hasCode(error, 'MALFORMED') || hasCode(error, 'UNSUPPORTED_ALGORITHM');
}

/** A key in a vendor's wrong ASN.1, if exactly one method takes it for its own. */
export function decodeMended(
  found: FoundParts,
  context: DecodeContext,
  source?: Uint8Array,
): KeyState | undefined {
  const { registry, services } = context;
  const [claim, rival] = registry.activeMethods().flatMap((method) => {
    const parts = method.get(Slots.mendParts)?.(found, services);
    return parts ? { method, parts } : [];
  });
  if (!claim || rival) return undefined;
  const { method, parts } = claim;
  const state = decodeWith(method, found.type, parts, services, source);
  if (parts.publicKey) ensureOwnPublicKey(state, parts.publicKey, services);
  context.repair('fields', parts.flaw);
  return state;
}

/** The key in what an SPKI or PKCS#8 envelope holds. `source` is zeroed with it. */
export function decodeParts(
  found: FoundParts & { oid: string },
  context: DecodeContext,
  source?: Uint8Array,
): KeyState {
  try {
    return decodeWith(methodForOid(context.registry, found.oid), found.type, found, context.services, source);
  } catch (error) {
    const state = isNotUnderstood(error) ? decodeMended(found, context, source) : undefined;
    if (state) return state;
    throw error;
  }
}
