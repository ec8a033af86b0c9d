import { equal, toHex } from '../bytes/bytes.js';
import { withEncoded } from '../der/writer.js';
import { encodeSpki } from '../envelope/spki.js';
import { KeyslotError } from '../errors.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { dataFor, type KeyState, lacksParameters, oidOf, publicParts, requirePart } from './state.js';

export function sameParameters(a: KeyState, b: KeyState, services: Services): boolean {
  const other = dataFor(a.method, b, services);
  return other !== undefined && (a.method.get(Slots.paramCmp)?.(a.data, other.data) ?? true);
}

export function sameKey(a: KeyState, b: KeyState, services: Services): boolean {
  if (!sameParameters(a, b, services)) return false;
  if (a.type === 'parameters' || b.type === 'parameters') return a.type === b.type;
  const compare = a.method.get(Slots.pubCmp);
  if (compare) return compare(a.data, dataFor(a.method, b, services)?.data);
  return equal(publicParts(a, { canonical: true }).key, publicParts(b, { canonical: true }).key);
}

export function fingerprint(state: KeyState, { digests }: Services): string {
  const { method, data } = state;
  requirePart(state, 'public', 'take a fingerprint');
  const parts = requireSlot(method, Slots.pubEncode, 'be written as SPKI')(data, { canonical: true });
  return withEncoded(encodeSpki(oidOf(method), parts), (spki) => toHex(digests.byName('sha256').hash(spki)));
}

/** `EVP_PKEY_copy_parameters`. Returns `to` itself if it already has those parameters. */
export function copyParameters(to: KeyState, from: KeyState, services: Services): KeyState {
  const refuse = (reason: string) =>
    new KeyslotError('INVALID_ARGUMENT', `Cannot copy the parameters: ${reason}.`);
  const source = dataFor(to.method, from, services);
  if (!source) throw refuse(`they are ${nameOf(from.method)}'s, and the key is ${nameOf(to.method)}`);
  if (lacksParameters(from)) throw refuse('the key to copy from has none');
  if (lacksParameters(to)) {
    return { ...to, data: requireSlot(to.method, Slots.paramCopy, 'take parameters')(to.data, source.data) };
  }
  if (!sameParameters(to, from, services)) throw refuse('the key already has different ones');
  return to;
}
