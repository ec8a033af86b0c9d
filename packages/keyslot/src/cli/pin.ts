import type { Passphrase } from '@keyslot/core';
import { displayName } from './names.js';
import { withoutProgress } from './progress.js';
import { promptHidden } from './prompt.js';
import { tell } from './terminal.js';

/** What the flags offer a store: the PIN, or else the first of this many passphrases. */
export interface GivenPin {
  readonly pin: Uint8Array | undefined;
  readonly firstPassphrase: Uint8Array | undefined;
  readonly passphraseCount: number;
}

/** One PIN, as it was meant, since a wrong one may count towards locking a token. Only a person gets the last try. */
export function pinFor(uri: string, { pin, firstPassphrase, passphraseCount }: GivenPin): Passphrase {
  const name = displayName(uri);
  if (pin && /[:;?&]pin-(value|source)=/i.test(uri))
    tell(`warning: ${name} gives a PIN of its own, so --pin is not used for it.`);
  if (pin) return pin;
  if (firstPassphrase)
    return () => {
      if (passphraseCount > 1)
        tell(`warning: the first --passin is taken as the PIN for ${name}. Give the PIN with --pin.`);
      return firstPassphrase;
    };
  const ask = (question: string) => () => withoutProgress(() => promptHidden(question));
  return Object.assign(ask(`PIN for ${name}`), {
    atLastTry: ask(`This is the last try, and a wrong PIN locks the token. PIN for ${name}`),
  });
}
