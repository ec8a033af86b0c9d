import { toHex } from '../bytes/bytes.js';
import { KeyslotError } from '../errors.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { run } from '../toolkit/tasks.js';
import { checkKey } from './check.js';
import { signBytes } from './sign.js';
import type { KeyState } from './state.js';

export const UNPROVED =
  'The private half is held elsewhere, so only the public half was checked. Use checkAsync.';

export function isUnproved({ signer }: KeyState): boolean {
  return signer !== undefined && !signer.sign.isProved;
}

/** Checks a key that is held elsewhere, by having it sign text that nobody chose and that no protocol takes. */
export async function prove(state: KeyState, services: Services): Promise<void> {
  if (state.method.get(Slots.pkeyPublicCheck)) await run(checkKey(state, 'public', services));
  try {
    await signBytes(
      state,
      new TextEncoder().encode(`Keyslot proof of possession ${toHex(services.random(32))}`),
      {},
      services,
    );
  } catch (cause) {
    // These codes would call the key bad, and we have not seen the key that signs.
    if (!(cause instanceof KeyslotError && /^(BAD_SIGNATURE|INVALID_KEY|POLICY)$/.test(cause.code)))
      throw cause;
    const message = `The external key did not prove its public half. ${cause.message}`;
    throw new KeyslotError('PACK_FAILED', message, { cause });
  }
}
