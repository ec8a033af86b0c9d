import type { Services } from '../services/services.js';

/** A number that must be prime, and what is wrong with the key if it is not. */
export interface PrimeClaim {
  readonly candidate: bigint;
  readonly reason: string;
}

// A registered symbol, because a pack may be bound to another copy of core.
const QUEUE = Symbol.for('keyslot.slow-checks');

/** Services under which slow checks wait in `queue` until every cheap one has passed. */
export function deferringInto(queue: PrimeClaim[], services: Services): Services {
  return Object.freeze({ ...services, [QUEUE]: queue });
}

export function queueOf(services: Services): PrimeClaim[] | undefined {
  return (services as { [QUEUE]?: PrimeClaim[] })[QUEUE];
}
