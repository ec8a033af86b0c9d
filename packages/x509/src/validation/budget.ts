import { enforceLimit, type Limits } from '@keyslot/core';

/** The work of one validation, over all the paths that it tries. Past a limit, it throws `LIMIT`. */
export class Budget {
  readonly limits: Limits;
  #signatures = 0;
  #comparisons = 0;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** One whose verdict is remembered counts again, so that the number of paths is bounded too. */
  spendSignature(): void {
    enforceLimit(this.limits, 'maxChainSignatures', ++this.#signatures, 'The number of signatures to try');
  }

  spendComparisons(count: number): void {
    this.#comparisons += count;
    enforceLimit(
      this.limits,
      'maxNameComparisons',
      this.#comparisons,
      'The number of names and policies to compare',
    );
  }
}
