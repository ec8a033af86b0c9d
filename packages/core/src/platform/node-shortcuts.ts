// What "#node-shortcuts" gives: all that only makes the node:crypto adapter quicker.
import { generateSmallKey, isSmallKey } from './node-generate.js';
import { publicKeyOf, publicModPow } from './node-numbers.js';

export { firstUse, importKey, NO_SHORTCUT } from './node-keys.js';

const ALL = { generateSmallKey, isSmallKey, publicKeyOf, publicModPow };

/** For Node itself, and not for its imitations. */
export const nodeOnly = ALL as typeof ALL | undefined;
