/** What the command needs to offer an option as a flag: `pointForm` becomes `--point-form`. */
export interface OptionSpec {
  readonly help: string;
  /** `string` by default. */
  readonly type?: 'string' | 'number' | 'boolean';
  readonly choices?: readonly string[];
  /** For a signing option: a signed item states it itself, so verifying one does not take it. */
  readonly isStated?: boolean;
}

/** Options by name, bare or described. */
export type OptionList = readonly string[] | Readonly<Record<string, OptionSpec>>;

/** Options beyond core's own. Any other is refused, so that a misspelt one is never ignored. The pack checks their values. */
export interface OptionNames {
  /** For `key.export`. */
  export?: OptionList;
  /** For `key.export`, and only together with a passphrase. */
  encrypt?: OptionList;
  /** For signing and verifying. */
  sign?: OptionList;
  /** The algorithms that these options are for. Those named here take no option that is declared only for others. */
  algorithms?: readonly string[];
  /** Whether every other algorithm refuses them, even one that declares nothing. For an option that must never be ignored. */
  exclusive?: boolean;
  /** The formats that these options are for. */
  formats?: readonly string[];
}

/** What an option is for. */
export type OptionUse = 'export' | 'encrypt' | 'sign';

const CORE_OPTIONS = {
  export: ['type', 'format', 'allowLoss', 'canonical'],
  encrypt: ['passphrase', 'cipher'],
  sign: ['digest', 'dsaEncoding'],
};
const CORE_NAMES = Object.values(CORE_OPTIONS).flat();

function isBare(list: OptionList): list is readonly string[] {
  return Array.isArray(list);
}

function namesIn(list: OptionList = []): readonly string[] {
  return isBare(list) ? list : Object.keys(list);
}

/** The options that an instance's packs have declared. */
export class DeclaredOptions {
  readonly export: readonly string[];
  readonly encrypt: readonly string[];
  readonly sign: readonly string[];
  readonly #declarations: readonly OptionNames[];

  constructor(declarations: readonly OptionNames[]) {
    this.#declarations = [CORE_OPTIONS, ...declarations];
    const namesFor = (use: OptionUse) => [
      ...new Set(this.#declarations.flatMap((names) => namesIn(names[use]))),
    ];
    this.encrypt = namesFor('encrypt');
    this.export = [...namesFor('export'), ...this.encrypt];
    this.sign = namesFor('sign');
  }

  /** Of two descriptions of one name, the first counts. */
  described(use: OptionUse): Record<string, OptionSpec> {
    const specs: Record<string, OptionSpec> = {};
    for (const { [use]: list = [] } of this.#declarations)
      for (const [name, spec] of isBare(list) ? [] : Object.entries(list)) specs[name] ??= spec;
    return specs;
  }

  /** The first of `options` that is only for other algorithms, or other formats. */
  foreignTo(
    scope: 'algorithms' | 'formats',
    own: string,
    uses: readonly OptionUse[],
    options: object,
  ): string | undefined {
    return Object.keys(options).find((name) => {
      // Most calls have only core's own, which are for everything.
      if (CORE_NAMES.includes(name) || (options as Record<string, unknown>)[name] === undefined) return false;
      const takers = this.#declarations.filter((names) =>
        uses.some((use) => namesIn(names[use]).includes(name)),
      );
      const isJudged = ({ algorithms }: OptionNames) => scope === 'formats' || algorithms?.includes(own);
      if (!this.#declarations.some(isJudged) && !takers.some(({ exclusive }) => exclusive)) return false;
      return takers.length > 0 && takers.every((names) => names[scope]?.includes(own) === false);
    });
  }

  statedByItems(options: object): string | undefined {
    return Object.entries(options).find(
      ([name, value]) =>
        value !== undefined && (CORE_OPTIONS.sign.includes(name) || this.described('sign')[name]?.isStated),
    )?.[0];
  }
}
