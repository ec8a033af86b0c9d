import { snapshot } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import { requireSlot } from '../methods/key-method.js';
import type { SignOptions } from '../methods/signing.js';
import { Slots } from '../methods/slots.js';
import type { Digest } from '../services/digests.js';
import { checkChoice, checkOptions } from '../settings/validate.js';
import { Custody } from './custody.js';
import { Key, type KeyHost } from './key.js';
import { answerBytes, fittingAnswer, gathered } from './sign.js';
import type { ExternalSign, KeyState, Signer } from './state.js';

/** Options of `externalKey`. */
export interface ExternalKeyOptions {
  /** Becomes `key.comment`. */
  comment?: string;
  /** The only `digest`, `padding` and so on that the key signs with. They are its defaults, and other values are refused. */
  signOptions?: Omit<SignOptions, 'dsaEncoding'>;
  /** What the signer gets as `data`: the data itself, by default, or its digest under `options.digest`. */
  input?: 'data' | 'digest';
  /** Runs once, when the key is freed and no signing is under way. */
  onFree?: () => void;
}

/** What the signer throws may hold credentials, so it stays in `cause`. */
async function ask(sign: ExternalSign, request: Parameters<ExternalSign>[0]): Promise<unknown> {
  try {
    return await sign(snapshot(request));
  } catch (cause) {
    if (cause instanceof KeyslotError) throw cause;
    const message = `The external key's signer failed. The error's "cause" has the details.`;
    throw new KeyslotError('PACK_FAILED', message, { cause });
  }
}

export function externalKey(
  host: KeyHost,
  publicKey: Key,
  sign: ExternalSign,
  options: ExternalKeyOptions,
): Key {
  checkOptions(
    options,
    ['comment', 'onFree', 'signOptions', 'input'],
    'the options of externalKey',
    'INVALID_ARGUMENT',
  );
  const wantsDigest = checkChoice(options.input, ['data', 'digest'], 'input') === 'digest';
  if (typeof sign !== 'function')
    throw new KeyslotError('INVALID_ARGUMENT', 'externalKey needs a function that signs.');
  const half = Key.stateOf(publicKey.publicKey());
  // What the signer gives is always verified.
  requireSlot(half.method, Slots.verify, 'sign');
  const signer: Signer = async (key, given, chosen, services) => {
    const plan = key.method.get(Slots.planExternal)?.(key.data, chosen, services) ?? { options: chosen };
    if (wantsDigest && !plan.signsDigest)
      throw new KeyslotError(
        'UNSUPPORTED_OPERATION',
        'This key does not sign a digest. Leave the input out.',
      );
    const digest = wantsDigest && services.digests.byName(plan.options.digest ?? '');
    // The answer is verified against the digest if the method can, and otherwise against all the data.
    const mayStream = digest && key.method.get(Slots.verifyStream);
    const data = ArrayBuffer.isView(given) || mayStream ? given : await gathered(given);
    const ofBytes = (bytes: Uint8Array) => (digest ? digest.hash(bytes) : bytes);
    const input = ArrayBuffer.isView(data) ? ofBytes(data) : await data.hash(digest as Digest);
    const request = { data: input, options: plan.options };
    // A copy borrows the original, so it signs neither after `free` nor while `onFree` runs.
    const answer = answerBytes(
      await (key === state ? ask(sign, request) : custody.lend('signing', () => ask(sign, request))),
    );
    const signature = await fittingAnswer(
      key,
      data,
      plan.readings?.(answer) ?? [answer],
      plan.options,
      services,
    );
    signer.isProved = true;
    return signature;
  };
  signer.stated = Key.checkedSignOptions(publicKey, options.signOptions);
  if (signer.stated.dsaEncoding)
    throw new KeyslotError('INVALID_ARGUMENT', 'Leave the dsaEncoding out. Either form is taken.');
  const attributes = { ...publicKey.attributes, comment: options.comment ?? publicKey.comment };
  const state: KeyState = { ...half, attributes, signer: { sign: signer, onFree: options.onFree } };
  const custody = new Custody(state);
  return new Key(host, state, custody);
}
