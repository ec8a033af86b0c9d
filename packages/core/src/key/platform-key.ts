import { encode } from '../der/writer.js';
import { encodePkcs8 } from '../envelope/pkcs8.js';
import { encodeSpki } from '../envelope/spki.js';
import { hasCode } from '../errors.js';
import { requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { PlatformKey } from '../platform/platform.js';
import { type KeyState, oidOf } from './state.js';

// Held only as long as the state, which `free` drops.
const handles = {
  private: new WeakMap<KeyState, PlatformKey>(),
  public: new WeakMap<KeyState, PlatformKey>(),
};

export function platformKeyOf(state: KeyState, type: 'private' | 'public'): PlatformKey {
  const known = handles[type].get(state);
  if (known) return known;
  const { method, data } = state;
  const handle: PlatformKey = {
    type,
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
  handles[type].set(state, handle);
  return handle;
}
