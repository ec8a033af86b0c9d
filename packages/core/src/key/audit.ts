import { asKeyslotError, invalidKey, KeyslotError } from '../errors.js';
import { Slots, type SlotTypes } from '../methods/slots.js';
import { Key } from './key.js';
import { isUnproved, UNPROVED } from './proof.js';

/** A key that did not pass `audit`. */
export interface Finding {
  /** Its place in the list. */
  readonly index: number;
  /** What `check` would throw. Only `INVALID_KEY` and `POLICY` say that the key is bad; others, that it could not be judged. */
  readonly error: KeyslotError;
  /** The place of a key that it shares its fault with. */
  readonly other?: number;
}

/** Options of `audit`. */
export interface AuditOptions {
  /** Called often, with how much of the stage is done, from 0 to 1. */
  onProgress?: (stage: 'checking' | 'comparing', fraction: number) => void;
}

interface Member {
  readonly index: number;
  readonly data: unknown;
}

export function audit(keys: readonly Key[], own: (key: Key) => Key, { onProgress }: AuditOptions): Finding[] {
  const findings = new Map<number, Finding>();
  const groups = new Map<SlotTypes<unknown>['crossCheck'], Member[]>();
  const unproved: number[] = [];
  for (const [index, given] of keys.entries()) {
    onProgress?.('checking', index / keys.length);
    try {
      const key = own(given);
      const state = Key.stateOf(key);
      const { method, type, data } = state;
      const crossCheck = type === 'parameters' ? undefined : method.get(Slots.crossCheck);
      // A key that is bad in itself can still give another away.
      if (crossCheck && !groups.get(crossCheck)?.push({ index, data }))
        groups.set(crossCheck, [{ index, data }]);
      if (isUnproved(state)) {
        key.checkPublic();
        unproved.push(index);
      } else key.check();
    } catch (error) {
      findings.set(index, { index, error: asKeyslotError(error, 'checking a key') });
    }
  }
  for (const [crossCheck, members] of groups) {
    try {
      const faults = crossCheck(
        members.map(({ data }) => data),
        (fraction) => onProgress?.('comparing', fraction),
      );
      for (const fault of faults) {
        const [index, other] = [fault.index, fault.other].map((place) => members[place]?.index);
        if (index === undefined) throw new TypeError('crossCheck named a key that is not in its list.');
        if (!findings.has(index)) findings.set(index, { index, error: invalidKey(fault.reason), other });
      }
    } catch (cause) {
      const error = asKeyslotError(cause, 'comparing keys');
      for (const { index } of members) if (!findings.has(index)) findings.set(index, { index, error });
    }
  }
  // Last, so that it hides no fault.
  for (const index of unproved)
    if (!findings.has(index))
      findings.set(index, { index, error: new KeyslotError('UNSUPPORTED_OPERATION', UNPROVED) });
  return [...findings.values()].sort((a, b) => a.index - b.index);
}
