import { KeyslotError } from '../errors.js';
import { ADDED_DIGESTS, assertNewDigest, type Digest } from '../services/digests.js';
import { defineToken, type Injector } from '../services/injector.js';
import { DeclaredOptions, type OptionNames, type OptionSpec, type OptionUse } from './option-names.js';
import type { SignatureAlgorithm } from './signing.js';

/** Another name for some keys of an algorithm, as a curve's name is. `generateKey` and `rawKey` take it. */
export interface Variant {
  readonly name: string;
  /** The pemStr of the method. */
  readonly base: string;
  /** What the name stands for, as in `{ curve: 'SM2' }`. */
  readonly settings: Readonly<Record<string, string | number>>;
  /** Whether it may start the PEM label of a key whose `details` have those settings. */
  readonly isLabel?: boolean;
}

const VARIANTS = defineToken<Variant>('variants');
const OPTIONS = defineToken<OptionNames>('options');
const SIGNATURES = defineToken<{ signature: SignatureAlgorithm; pack: string | undefined }>('signatures');

/** What a registry holds beside methods: variants, digests, signature OIDs and options. */
export class Declarations {
  readonly #injector: Injector;
  readonly #currentPack: () => string | undefined;
  readonly #variants;
  readonly #signatures;
  readonly #optionNames;

  /** @internal */
  constructor(injector: Injector, currentPack: () => string | undefined) {
    this.#injector = injector;
    this.#currentPack = currentPack;
    this.#variants = injector.cached(
      () => new Map(injector.all(VARIANTS).map((variant) => [variant.name.toUpperCase(), variant])),
    );
    this.#signatures = injector.cached(
      () => new Map(injector.all(SIGNATURES).map(({ signature }) => [signature.oid, signature])),
    );
    this.#optionNames = injector.cached(() => new DeclaredOptions(injector.all(OPTIONS)));
  }

  /** Gives some keys of an algorithm a name of their own. A method with that name wins. */
  addVariant(variant: Variant): void {
    this.#injector.add(VARIANTS, Object.freeze({ ...variant }));
  }

  /** The newest variant with a name, in any case. */
  findVariant(name: string): Variant | undefined {
    return this.#variants().get(name.toUpperCase());
  }

  /** Adds a digest to the default `Services.digests`. */
  addDigest(digest: Digest): void {
    assertNewDigest(digest, this.#injector.all(ADDED_DIGESTS));
    this.#injector.add(ADDED_DIGESTS, digest);
  }

  /** Declares a signature OID, as `OBJ_add_sigid` does. When signing, the first that fits is used. */
  addSignature(signature: SignatureAlgorithm): void {
    const pack = this.#currentPack();
    const rival = this.#injector.all(SIGNATURES).findLast((known) => known.signature.oid === signature.oid);
    if (rival && signature.isFallback) return;
    if (rival && !rival.signature.isFallback && pack !== undefined) {
      const message = `${pack} cannot declare the signature ${signature.oid}: ${rival.pack ?? ''} already has. Load only one of them.`;
      throw new KeyslotError('DUPLICATE_METHOD', message);
    }
    this.#injector.add(SIGNATURES, { signature: Object.freeze({ ...signature }), pack });
  }

  /** The declaration of a signature OID. The application's wins over a pack's. */
  findSignature(oid: string): SignatureAlgorithm | undefined {
    return this.#signatures().get(oid);
  }

  /** Every declared signature OID. */
  signatures(): SignatureAlgorithm[] {
    return [...this.#signatures().values()];
  }

  /** Declares options that a pack's slots or formats take. */
  addOptions(names: OptionNames): void {
    this.#injector.add(OPTIONS, names);
  }

  /** The options that packs have described, by name. */
  options(use: OptionUse): Record<string, OptionSpec> {
    return this.#optionNames().described(use);
  }

  /** @internal */
  optionNames(): DeclaredOptions {
    return this.#optionNames();
  }
}
