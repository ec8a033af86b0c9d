import { hasCode, KeyslotError } from '../errors.js';
import { nameOf } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { fingerprint } from './compare.js';
import { enforceKeyPolicy, type KeyState } from './state.js';

function fingerprintIfAny(state: KeyState, services: Services): string | undefined {
  try {
    return fingerprint(state, services);
  } catch {
    return undefined;
  }
}

/** Holds a new key against the policy. A refusal describes the key, so that a report can say which one it was. */
export function admit(state: KeyState, services: Services): void {
  try {
    enforceKeyPolicy(state, services);
  } catch (error) {
    if (!hasCode(error, 'POLICY')) throw error;
    const { method, data, attributes } = state;
    const refusedKey = {
      algorithm: nameOf(method),
      bits: method.get(Slots.pkeyBits)?.(data),
      size: method.get(Slots.pkeySize)?.(data),
      securityBits: method.get(Slots.pkeySecurityBits)?.(data),
      details: method.get(Slots.pkeyDetails)?.(data),
      fingerprint: fingerprintIfAny(state, services),
      comment: attributes?.comment,
    };
    throw new KeyslotError('POLICY', error.message, { refusedKey });
  }
}
