/** Names of options beyond core's own. Any other is refused, so that a misspelt one is never ignored. */
export interface OptionNames {
  /** For `key.export`. */
  export?: readonly string[];
  /** For `key.export`, and only together with a passphrase. */
  encrypt?: readonly string[];
  /** For signing and verifying. */
  sign?: readonly string[];
  /** The algorithms that these options are for. Those named here take no option that is declared only for others. */
  algorithms?: readonly string[];
}

type Use = 'export' | 'encrypt' | 'sign';

const CORE_OPTIONS: OptionNames = {
  export: ['type', 'format', 'allowLoss', 'canonical'],
  encrypt: ['passphrase', 'cipher'],
  sign: ['digest', 'dsaEncoding'],
};

/** The options that an instance's packs have declared. */
export class DeclaredOptions {
  readonly export: readonly string[];
  readonly encrypt: readonly string[];
  readonly sign: readonly string[];
  readonly #declarations: readonly OptionNames[];

  constructor(declarations: readonly OptionNames[]) {
    this.#declarations = [CORE_OPTIONS, ...declarations];
    const namesFor = (use: Use) => this.#declarations.flatMap((names) => names[use] ?? []);
    this.encrypt = namesFor('encrypt');
    this.export = [...namesFor('export'), ...this.encrypt];
    this.sign = namesFor('sign');
  }

  /** The first of `options` that is only for other algorithms. */
  foreignTo(algorithm: string, use: Use, options: object): string | undefined {
    if (!this.#declarations.some(({ algorithms }) => algorithms?.includes(algorithm))) return undefined;
    return Object.entries(options).find(([name, value]) => {
      const takers =
        value === undefined ? [] : this.#declarations.filter((names) => names[use]?.includes(name));
      return takers.length > 0 && takers.every(({ algorithms }) => algorithms?.includes(algorithm) === false);
    })?.[0];
  }
}
