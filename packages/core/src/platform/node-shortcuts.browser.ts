// What a bundle for browsers gets for "#node-shortcuts". If it runs on Node after all, it takes the usual ways.
import { fromDer } from './node-der.js';
import type * as Shortcuts from './node-shortcuts.js';

export const NO_SHORTCUT = Symbol();
export const firstUse = (): symbol => NO_SHORTCUT;
export const importKey: typeof Shortcuts.importKey = (crypto, _scheme, key) => fromDer(crypto, key);
export const nodeOnly: typeof Shortcuts.nodeOnly = undefined;
