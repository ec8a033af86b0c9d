import { type Key, KeyslotError } from '@keyslot/core';
import type { Certificate, Crl, Item } from '@keyslot/x509';
import { Candidates } from '../candidates.js';
import { comparable, ifReadable, Issuers } from '../issuers.js';
import type { Found } from './found.js';

/** The key under which an item's signature holds. */
export interface Signer {
  readonly description: string;
  readonly key: Key;
  /** Whether it came from --issuer. */
  readonly isGiven: boolean;
}

interface Attempt {
  describe: () => string;
  key: () => Key;
  isGiven: boolean;
  /** False once the search has gone past what the item itself points to. */
  isLikely?: boolean;
  accept?: () => void;
}

// Without key identifiers, only trying tells issuers of one name apart. Each list of candidates gets a few tries for
// each item, and the rest come out of one allowance, so that the work stays linear.
const FREE_TRIES = 3;
const SPARE_TRIES = 1000;

/** Finds who signed an item: one of --issuer if it can, and otherwise a certificate in the files. */
export class SignerSearch {
  /** Those of --issuer stand apart, so that none takes its parameters from a file. */
  readonly given: Issuers;
  readonly all: Issuers;
  readonly #inFiles: Issuers;
  readonly #bare = new Candidates<{ name: string; key: Key }>();
  readonly #held = new Candidates<{ name: string; key: Key }>();
  readonly #options: object | undefined;
  #spare: number;

  constructor(found: readonly Found[], given: readonly Found[], options: object | undefined) {
    const issuersAmong = (some: readonly Found[]) => new Issuers(some.map(({ item }) => item));
    this.given = issuersAmong(given);
    this.#inFiles = issuersAmong(found);
    this.all = issuersAmong([...given, ...found]);
    for (const { name, entry, item } of given)
      if (entry.key) (item ? this.#held : this.#bare).all.push({ name, key: entry.key });
    this.#options = options;
    this.#spare = SPARE_TRIES + found.length + given.length;
  }

  async signerOf(item: Item): Promise<Signer> {
    let failure: KeyslotError | undefined;
    let [isCutShort, hasTriedLikely] = [false, false];
    for (const attempts of this.#listsFor(item)) {
      let tries = 0;
      for (const { describe, key: keyOf, isGiven, isLikely = false, accept } of attempts) {
        if (++tries > FREE_TRIES && this.#spare-- <= 0) {
          isCutShort ||= isLikely || !hasTriedLikely;
          break;
        }
        hasTriedLikely ||= isLikely;
        try {
          const key = keyOf();
          await item.verify(key, this.#options);
          accept?.();
          return { description: describe(), key, isGiven };
        } catch (error) {
          if (!(error instanceof KeyslotError)) throw error;
          // A candidate that could not be tried leaves the answer open.
          if (!failure || failure.code === 'BAD_SIGNATURE') failure = error;
        }
      }
    }
    if (item.kind === 'request') throw failure ?? new KeyslotError('NOT_FOUND', 'It holds no key.');
    throw isCutShort
      ? new KeyslotError(
          'LIMIT',
          `Too many keys could be that of ${item.issuer} to try them all. Give fewer with --issuer FILE.`,
        )
      : this.#explained(item, failure);
  }

  #explained(item: Certificate | Crl, failure: KeyslotError | undefined): KeyslotError {
    if (!failure)
      return new KeyslotError(
        'NOT_FOUND',
        `It was issued by ${item.issuer}. Give that certificate with --issuer FILE.`,
      );
    if (this.#held.all.length === 0 || this.all.named(item)) return failure;
    const message = `${failure.message} It names ${item.issuer} as its issuer, and --issuer has no such certificate.`;
    return new KeyslotError(failure.code, message, { cause: failure.cause });
  }

  *#listsFor(item: Item): Generator<Iterable<Attempt>> {
    const own = (key: () => Key): Attempt[] => [{ describe: () => 'its own key', key, isGiven: false }];
    if (item.kind === 'request') {
      yield own(() => item.publicKey);
      return;
    }
    yield certificates(this.given.identified(item), this.given, true, true);
    yield certificates(this.given.named(item), this.given, true);
    yield keys(this.#bare);
    if (item.kind === 'certificate' && ifReadable(() => comparable(item.subject)) === comparable(item.issuer))
      yield own(() => this.all.keyOf(item));
    yield certificates(this.#inFiles.identified(item), this.all, false, true);
    yield certificates(this.#inFiles.named(item), this.all, false);
    // The right key may stand under another name, as after "keyslot sign".
    if (!this.given.named(item)) yield keys(this.#held);
  }
}

function* certificates(
  list: Candidates<Certificate> | undefined,
  issuers: Issuers,
  isGiven: boolean,
  isLikely = false,
): Generator<Attempt> {
  for (const { candidate, accept } of list ?? [])
    yield {
      describe: () => candidate.subject,
      key: () => issuers.keyOf(candidate),
      isGiven,
      isLikely,
      accept,
    };
}

function* keys(list: Candidates<{ name: string; key: Key }>): Generator<Attempt> {
  for (const { candidate, accept } of list)
    yield { describe: () => `the key in ${candidate.name}`, key: () => candidate.key, isGiven: true, accept };
}
