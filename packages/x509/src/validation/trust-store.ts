import { type Entry, type Key, type Keyslot, KeyslotError, Services, type Source } from '@keyslot/core';
import { invalid } from '../encoding/asn1.js';
import type { Certificate } from '../items/certificate.js';
import { CrlCache } from '../revocation/cache.js';
import { revocationCheck } from '../revocation/status.js';
import { Budget } from './budget.js';
import { distinct, Pool } from './candidate.js';
import { isAbout, type Restriction, restrictionsIn } from './distrust.js';
import { candidatesOf, intermediateEntries, leafEntries, rootEntries } from './inputs.js';
import { assertNoneBelow, chosenLeaf } from './leaf.js';
import { demandsOf, type ValidateOptions } from './options.js';
import { findPath } from './search.js';

/** A path that holds. */
export interface ValidPath {
  /** From the leaf to the anchor. */
  readonly chain: [Certificate, ...Certificate[]];
  /** The acceptable certificate policies that the path is valid under, as OIDs. */
  readonly policies: string[];
  /** The leaf's key, with any parameters that it inherits. */
  readonly publicKey: Key;
}

/** The certificates that an application trusts. Make one with `createTrustStore`, and keep it. */
export class TrustStore {
  readonly #keys: Keyslot;
  readonly #anchors: Pool;
  readonly #restrictions: readonly Restriction[];
  readonly #crls: CrlCache;
  readonly #carried: readonly Entry[];

  /** @internal */
  constructor(keys: Keyslot, roots: Source | readonly Source[]) {
    const { all, trusted } = rootEntries(keys, roots);
    this.#keys = keys;
    this.#anchors = new Pool(candidatesOf(keys, trusted));
    this.#restrictions = restrictionsIn(all);
    this.#carried = all.filter(({ kind }) => kind === 'crl');
    this.#crls = new CrlCache(keys);
  }

  /**
   * Resolves with the path if the certificate is trusted, and otherwise rejects with `UNTRUSTED`. It never gives `false`.
   * If `leaf` holds several certificates, it is the first, and the rest are intermediates.
   */
  async validate(leaf: Source | readonly Source[], options: ValidateOptions): Promise<ValidPath> {
    return await KeyslotError.traced(() => this.#validate(leaf, options));
  }

  /** All input is read before the first `await`, so that the caller may then reuse it. */
  async #validate(leaf: Source | readonly Source[], options: ValidateOptions): Promise<ValidPath> {
    const keys = this.#keys;
    const demands = demandsOf(options, keys.resolve(Services.policy));
    const own = leafEntries(keys, leaf);
    const chosen = chosenLeaf(keys, own);
    const given = [...own.flat(), ...intermediateEntries(keys, options.intermediates ?? [])];
    const lists = demands.revocation && this.#crls.read(options.crls);
    const carried = given.filter(({ kind }) => kind === 'crl');
    if (!lists && carried.length + this.#carried.length > 0)
      keys.warn({
        code: 'skipped',
        message: 'The CRLs among the certificates are not used, since no CRLs were asked for.',
      });
    const context = {
      demands,
      anchors: this.#anchors,
      intermediates: new Pool(
        distinct(
          candidatesOf(
            keys,
            given.filter(({ key }) => !key || key !== chosen.keyIfSound),
          ),
        ),
      ),
      restrictions: [...this.#restrictions, ...restrictionsIn(given)].filter((each) =>
        isAbout(each, demands.purpose),
      ),
      budget: new Budget(keys.resolve(Services.limits)),
    };
    const checkRevocation =
      lists &&
      revocationCheck(
        {
          lists,
          carried: this.#crls.read([...carried, ...this.#carried]),
          policy: keys.resolve(Services.policy),
          warn: (message) => {
            keys.warn({ code: 'unverified', message });
          },
        },
        context,
      );
    const { links, policies } = await findPath(chosen, { ...context, checkRevocation });
    assertNoneBelow(
      keys,
      own,
      links.map(({ candidate }) => candidate),
    );
    if (demands.policies.acceptable && policies.length === 0)
      keys.warn({
        code: 'ignored',
        message:
          'The path has none of the acceptable policies, and passes because requireExplicit is not set.',
      });
    return {
      chain: links.map(({ candidate }) => candidate.certificate).reverse() as ValidPath['chain'],
      policies,
      publicKey: links.at(-1)?.key ?? chosen.key,
    };
  }
}

/** A store of trust anchors: every certificate in `roots`, which is anything that `keys.read` takes, or a list. */
export function createTrustStore(keys: Keyslot, roots: Source | readonly Source[]): TrustStore;
export function createTrustStore(
  keys: Keyslot,
  roots: Source | readonly Source[],
  stray?: unknown,
): TrustStore {
  if (stray !== undefined) throw invalid('createTrustStore takes no options. Give them to validate.');
  if (typeof (keys as Partial<Keyslot> | undefined)?.read === 'function') return new TrustStore(keys, roots);
  throw invalid('The first argument must be the instance from createKeyslot, and the second the roots.');
}
