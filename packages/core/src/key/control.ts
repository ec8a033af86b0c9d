import { KeyslotError, quote } from '../errors.js';
import type { Controls } from '../methods/controls.js';
import { nameOf } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { asBytes } from '../bytes/snapshot.js';
import { type KeyState, requirePart } from './state.js';

/** Bytes are copied on the way in and out, so that no key shares them with the caller. */
function owned(value: unknown): unknown {
  return asBytes(value)?.slice() ?? value;
}

/** `isKey` says that the result is the data of a new public key. */
export function runControl(
  state: KeyState,
  op: keyof Controls<unknown>,
  argument: unknown,
  services: Services,
): { result: unknown; isKey: boolean } {
  const table = state.method.get(Slots.pkeyCtrl) ?? {};
  const handler = Object.hasOwn(table, op) ? table[op] : undefined;
  if (!handler)
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `${nameOf(state.method)} keys have no control ${quote(op)}.`,
    );
  const stated = op === 'defaultDigest' && state.signer?.sign.stated?.digest;
  if (stated)
    return { result: { digest: services.digests.byName(stated).name, mandatory: true }, isKey: false };
  const isKey = op === 'setTlsEncodedPoint';
  if (op === 'getTlsEncodedPoint') requirePart(state, 'public', 'get its point');
  if (isKey ? !asBytes(argument) : op === 'signerAlgorithm' && typeof argument !== 'string') {
    throw new KeyslotError('INVALID_ARGUMENT', `${op} takes ${isKey ? 'bytes' : 'the name of a digest'}.`);
  }
  const result = handler(state.data, owned(argument) as never, services);
  return { result: isKey ? result : owned(result), isKey };
}
