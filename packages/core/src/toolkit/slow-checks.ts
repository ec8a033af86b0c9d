import type { Services } from '../services/services.js';
import { runNow, type Task } from './tasks.js';

/** The slow part of a check. Those with the least `cost` run first. */
export interface SlowCheck {
  readonly cost: number;
  readonly task: Task<void>;
}

// A registered symbol, because a pack may be bound to another copy of core.
const QUEUE = Symbol.for('keyslot.slow-tasks');

/** Services under which slow checks wait in `queue` until every cheap one has passed. */
export function deferringInto(queue: SlowCheck[], services: Services): Services {
  return Object.freeze({ ...services, [QUEUE]: queue });
}

/** Runs the slow part of a check slot: after the key's cheap checks, and so that `checkAsync` can pause it. */
export function deferCheck(services: Services, task: Task<void>, cost = 0): void {
  const queue = (services as { [QUEUE]?: SlowCheck[] })[QUEUE];
  if (queue) queue.push({ cost, task });
  else runNow(task);
}
