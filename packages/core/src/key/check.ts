import { isGenerator } from '../bytes/snapshot.js';

import { asKeyslotError, disarmIfPromise, ensureValid, KeyslotError } from '../errors.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import { type KeyType, Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { deferringInto, type SlowCheck } from '../toolkit/slow-checks.js';
import type { Task } from '../toolkit/tasks.js';
import { type KeyState, requirePart } from './state.js';

type CheckSlot = (typeof Slots)['pkeyCheck' | 'pkeyPublicCheck' | 'pkeyParamCheck'];

/** A slot should throw. One that returns `false` or a promise instead must not make a bad key pass. */
function run({ method, data }: KeyState, slot: CheckSlot, services: Services): void {
  const check: (key: unknown, services: Services) => unknown = requireSlot(
    method,
    slot,
    `be checked: their pack has no ${slot.name}`,
  );
  let result: unknown;
  try {
    result = check(data, services);
  } catch (error) {
    throw asKeyslotError(error, `checking a ${nameOf(method)} key`);
  }
  ensureValid(result !== false, `it fails the ${slot.name} of ${nameOf(method)}`);
  if (!disarmIfPromise(result) && !isGenerator(result)) return;
  throw new KeyslotError(
    'PACK_FAILED',
    `The ${slot.name} of ${nameOf(method)} is async, and checks must be synchronous.`,
  );
}

/** Checks `part`, after what it depends on. */
export function* checkKey(state: KeyState, part: KeyType, given: Services): Task<void> {
  const slow: SlowCheck[] = [];
  const services = deferringInto(slow, given);
  yield;
  const { method } = state;
  requirePart(state, part, 'check it');
  const needsParameterCheck =
    method.get(Slots.pkeyParamCheck) ?? (part === 'parameters' && method.get(Slots.paramDecode));
  if (needsParameterCheck) run(state, Slots.pkeyParamCheck, services);
  if (part !== 'parameters') run(state, Slots.pkeyPublicCheck, services);
  if (part === 'private') run(state, Slots.pkeyCheck, services);
  slow.sort((a, b) => a.cost - b.cost);
  try {
    for (const { task } of slow) yield* task;
  } catch (error) {
    throw asKeyslotError(error, `checking a ${nameOf(method)} key`);
  }
}
