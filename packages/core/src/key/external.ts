import { KeyslotError } from '../errors.js';
import { requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import { checkOptions } from '../settings/validate.js';
import { Key, type KeyHost } from './key.js';
import type { ExternalSign } from './state.js';

/** Options of `externalKey`. */
export interface ExternalKeyOptions {
  /** Becomes `key.comment`. */
  comment?: string;
  /** Runs once, when the key is freed and no signing is under way. */
  onFree?: () => void;
}

/** What the signer throws may hold credentials, so it stays in `cause`. */
function reporting(sign: ExternalSign): ExternalSign {
  return async (request) => {
    try {
      return await sign(request);
    } catch (cause) {
      if (cause instanceof KeyslotError) throw cause;
      const message = `The external key's signer failed. The error's "cause" has the details.`;
      throw new KeyslotError('PACK_FAILED', message, { cause });
    }
  };
}

export function externalKey(
  host: KeyHost,
  publicKey: Key,
  sign: ExternalSign,
  options: ExternalKeyOptions,
): Key {
  checkOptions(options, ['comment', 'onFree'], 'the options of externalKey', 'INVALID_ARGUMENT');
  if (typeof sign !== 'function')
    throw new KeyslotError('INVALID_ARGUMENT', 'externalKey needs a function that signs.');
  const state = Key.stateOf(publicKey.publicKey());
  // What the signer gives is always verified.
  requireSlot(state.method, Slots.verify, 'sign');
  const attributes = { ...publicKey.attributes, comment: options.comment ?? publicKey.comment };
  return new Key(host, { ...state, attributes, signer: { sign: reporting(sign), onFree: options.onFree } });
}
