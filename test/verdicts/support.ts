import { Services } from 'keyslot';
import { coded, instance } from '#support';

export const BAD = coded('BAD_SIGNATURE');
export const data = Buffer.from('to be signed');

/** `value` with some bits of one byte changed. A negative index counts from the end. */
export function flipped(value, index, bits = 1) {
  const changed = Buffer.from(value);
  changed[(index + changed.length) % changed.length] ^= bits;
  return changed;
}

/** The first of `make(0)`, `make(1)` … that suits. */
export function first(make, suits) {
  for (let i = 0; i < 10_000; i++) {
    const made = make(i);
    if (suits(made)) return made;
  }
  throw new Error('None suits.');
}

export function on(platform, options = {}) {
  const keys = instance(options);
  keys.provide(Services.platform, platform);
  return keys;
}

export const inJavaScript = on({ name: 'none' });
export const inFipsMode = on({ name: 'exclusive', isExclusive: () => true });

/** Node would refuse most bad signatures by itself, and so hide a check that the pack has lost. */
export const PATHS = [
  ['node:crypto', instance()],
  ['JavaScript', inJavaScript],
];

/** Platforms differ, so what a pack must settle may not reach one. This one calls everything good. */
export const credulous = on({ name: 'credulous', verify: async () => true });
/** A platform's no stands, whatever JavaScript would say. */
export const sceptical = on({ name: 'sceptical', verify: async () => false });
