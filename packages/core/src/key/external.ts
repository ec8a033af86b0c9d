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
  return new Key(host, { ...state, attributes, signer: { sign, onFree: options.onFree } });
}
