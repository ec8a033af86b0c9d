// What bundlers get for "#container". They can leave out the parts of tsyringe that Keyslot does not use.
import './reflect-first.js';
import type { DependencyContainer } from 'tsyringe';
// @ts-expect-error This is the "es2015" entry of tsyringe's manifest, which has no types beside it. Bundlers would take its larger ES5 one.
import { container as untyped } from 'tsyringe/dist/esm2015/index.js';

export const container = untyped as DependencyContainer;
