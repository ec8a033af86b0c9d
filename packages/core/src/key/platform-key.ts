import { encode } from '../der/writer.js';
import { encodePkcs8 } from '../envelope/pkcs8.js';
import { encodeSpki } from '../envelope/spki.js';
import { hasCode } from '../errors.js';
import { requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { PlatformKey } from '../platform/platform.js';
import { type KeyState, oidOf } from './state.js';

export function platformKeyOf(state: KeyState, type: 'private' | 'public'): PlatformKey {
  // A state that was spread from another has its handles, which are then not its own.
  if (state.handles?.of !== state) state.handles = { of: state };
  const { handles } = state;
  const known = handles[type];
  if (known) return known;
  const { method, data } = state;
  const handle: PlatformKey = {
    type,
    bits: method.get(Slots.pkeyBits)?.(data),
    raw: () => (type === 'private' ? method.get(Slots.getPrivKey)?.(data, {}) : undefined),
    jwk() {
      try {
        // Packs enforce a key's restrictions themselves, so the platform need not learn of them.
        return method.get(Slots.jwkEncode)?.(data, { type, lose: () => undefined });
      } catch (error) {
        if (hasCode(error, 'UNSUPPORTED_OPERATION')) return undefined;
        throw error;
      }
    },
    publicHalf: type === 'private' ? () => platformKeyOf(state, 'public') : undefined,
    der() {
      const parts = requireSlot(
        method,
        type === 'private' ? Slots.privEncode : Slots.pubEncode,
        'be handed to the platform',
      )(data, { canonical: true });
      return encode((type === 'private' ? encodePkcs8 : encodeSpki)(oidOf(method), parts));
    },
  };
  return (handles[type] = handle);
}
