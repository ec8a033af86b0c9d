import { KeyslotError, quote } from '@keyslot/core';
import { CKA, CKO } from './constants.js';
import { isLoss, typed, ulongs } from './cryptoki.js';
import { logIn } from './login.js';
import type { Session } from './session.js';
import { type Job, signOnToken } from './sign.js';

/** A private key on a token. It holds its session and the PIN until it is freed, and outlives a loss of the session. */
export interface Signer {
  readonly sign: (job: Job) => Promise<Uint8Array>;
  readonly free: () => void;
}

export async function signerFor(
  session: Session,
  object: { readonly handle: bigint; readonly label: string; readonly id: Uint8Array },
  givenPin: Uint8Array | null | undefined,
): Promise<Signer> {
  let { handle } = object;
  const wantsPin = await session.isSet(handle, 'ALWAYS_AUTHENTICATE');
  const pin = givenPin && new Uint8Array(givenPin);
  const name = `The private key ${quote(object.label)}`;
  let isFreed = false;
  let isLost = false;

  async function recover(): Promise<void> {
    await session.renew();
    if (pin !== undefined && !(await session.isLoggedIn()))
      // This caller has been let in before, so whoever logs in first will do.
      await logIn(session, pin, { shareLogin: true });
    const found = await session.find([
      typed(CKA.CLASS, ulongs(CKO.private)),
      typed(CKA.LABEL, new TextEncoder().encode(object.label)),
      typed(CKA.ID, object.id),
    ]);
    const again = found.length === 1 ? found[0] : found.find((each) => each === handle);
    if (again === undefined) throw new KeyslotError('NOT_FOUND', `${name} is no longer on the token.`);
    [handle, isLost] = [again, false];
  }

  async function sign(job: Job): Promise<Uint8Array> {
    const attempt = () => signOnToken(session, handle, job, wantsPin ? (pin ?? null) : undefined);
    try {
      if (!isLost) return await attempt();
    } catch (error) {
      if (!isLoss(error)) throw error;
      isLost = true;
    }
    await recover();
    return attempt();
  }

  session.hold();
  return {
    async sign(job) {
      if (isFreed) throw new KeyslotError('KEY_FREED', `${name} has been freed. Open it again to use it.`);
      return session.inTurn(() => sign(job));
    },
    free() {
      if (isFreed) return;
      isFreed = true;
      // A signature that is waiting for its turn still needs the PIN.
      void session.inTurn(() => Promise.resolve(pin?.fill(0)));
      void session.release();
    },
  };
}
