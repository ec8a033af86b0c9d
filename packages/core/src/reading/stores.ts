import { asKeyslotError, KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { ExternalKeyOptions } from '../key/external.js';
import type { Key } from '../key/key.js';
import type { ExternalSign } from '../key/state.js';
import { defineToken } from '../services/injector.js';
import type { Services } from '../services/services.js';
import { suggest } from '../settings/suggest.js';
import { FORMAT_HINTS, hintError } from '../text/format-hints.js';
import type { Source } from './source.js';
import { candidatesOf, type Passphrase } from './unlock.js';

/** What core offers a store while it opens a URI. */
export interface StoreContext {
  readonly services: Services;
  /**
   * The PIN or passphrase, if one is given. It may prompt, so call it only when one is needed. It is zeroed when `open` ends.
   * With `isLastTry` there is one only from a person who was told that a wrong one locks the store.
   */
  readonly passphrase: (request?: { readonly isLastTry?: boolean }) => Promise<Uint8Array | undefined>;
  /** As `keys.read`. */
  readonly read: (input: Source) => Entry[];
  /** As `keys.externalKey`. */
  readonly externalKey: (publicKey: Source, sign: ExternalSign, options?: ExternalKeyOptions) => Key;
}

/** A place that holds keys, named by URIs. */
export interface Store {
  /** Without its colon. It has at least two letters, since one would be a drive on Windows. */
  readonly scheme: string;
  /** One short line, for `keyslot list`. */
  readonly help?: string;
  /** What the URI names. Keep the URI out of messages: it may hold a secret. */
  open(uri: string, context: StoreContext): Entry[] | Promise<Entry[]>;
  /**
   * Makes a key at the URI, with the algorithm, size and parameters of `like`: a public key that the policy allows.
   * It replaces nothing, and leaves nothing behind if it fails.
   */
  generate?(uri: string, like: Key, context: StoreContext): Entry | Promise<Entry>;
}

export const STORES = defineToken<{ store: Store; pack: string }>('stores');

export function schemeOf(uri: unknown): string | undefined {
  return typeof uri === 'string' ? /^([a-z][a-z\d+.-]{1,31}):/i.exec(uri)?.[1]?.toLowerCase() : undefined;
}

export function isStoreUri(text: string, stores: readonly { scheme?: string }[]): boolean {
  const scheme = schemeOf(text);
  return scheme !== undefined && [...stores, ...FORMAT_HINTS].some((each) => each.scheme === scheme);
}

export function storeFor(uri: string, stores: readonly Store[]): Store {
  const scheme = schemeOf(uri);
  if (scheme === undefined)
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      'Expected a URI, which starts with a scheme and a colon. Give a key itself to readKey.',
    );
  const store = stores.find((each) => each.scheme.toLowerCase() === scheme);
  if (store) return store;
  const hint = FORMAT_HINTS.find((each) => each.scheme === scheme);
  if (hint) throw hintError(hint, []);
  const advice = suggest(
    scheme,
    stores.map((each) => each.scheme),
  );
  throw new KeyslotError('UNSUPPORTED_FORMAT', `No loaded pack opens "${scheme}:" URIs. ${advice}`);
}

/** A wrong PIN may count towards locking a token, so there is no list to try. */
function onlyOne(given: Parameters<typeof candidatesOf>[0]): Uint8Array | undefined {
  const [first, second] = candidatesOf(given);
  if (!second) return first;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    'A store takes one passphrase, since each wrong one may count against it.',
  );
}

export async function openStore(
  store: Store,
  uri: string,
  given: Passphrase | undefined,
  context: Omit<StoreContext, 'passphrase'>,
): Promise<Entry[]> {
  const ask = typeof given === 'function' ? given : undefined;
  const pins = [typeof given === 'function' ? undefined : onlyOne(given)];
  const answers: (Promise<Uint8Array | undefined> | undefined)[] = [];
  const answer = async (at: number) =>
    ask ? (pins[at] = onlyOne(await (at ? ask.atLastTry?.() : ask()))) : pins[at];
  const passphrase: StoreContext['passphrase'] = (request) => {
    const at = request?.isLastTry ? 1 : 0;
    return (answers[at] ??= answer(at));
  };
  try {
    const entries = await store.open(uri, { ...context, passphrase });
    if (entries.length > 0) return context.read(entries);
  } catch (error) {
    throw asKeyslotError(error, `opening a "${store.scheme}:" URI`);
  } finally {
    for (const pin of pins) pin?.fill(0);
  }
  throw new KeyslotError('NOT_FOUND', `Nothing in the "${store.scheme}:" store fits the URI.`);
}
