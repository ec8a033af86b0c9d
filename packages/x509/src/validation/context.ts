import type { Key } from '@keyslot/core';
import type { Budget } from './budget.js';
import type { Candidate, Pool } from './candidate.js';
import type { Restriction } from './distrust.js';
import type { Demands } from './options.js';

/** A certificate in a path that is being judged, with its working public key. */
export interface Link {
  readonly candidate: Candidate;
  readonly key: Key;
}

/** What one validation works with. */
export interface Context {
  readonly demands: Demands;
  readonly anchors: Pool;
  readonly intermediates: Pool;
  readonly restrictions: readonly Restriction[];
  readonly budget: Budget;
  /** Throws unless `link` may be relied on. `above` runs from the anchor to its issuer. */
  readonly checkRevocation?: (link: Link, above: readonly Link[], isRequired: boolean) => Promise<void>;
}
