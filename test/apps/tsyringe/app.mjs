import assert from 'node:assert/strict';
import { job } from './job.cjs';

const [polyfill, order] = process.argv.slice(2);
if (order === 'after') await import('keyslot');
await import(polyfill);
const { container, injectable } = await import('tsyringe');

// What TypeScript makes of decorators.
class Clock {}
class Service {
  constructor(clock) {
    this.clock = clock;
  }
}
Reflect.metadata('design:paramtypes', [Clock])(Service);

const own = Object.getOwnPropertyDescriptors(Reflect);
const keyslot = await import('keyslot');
assert.deepEqual(Object.getOwnPropertyDescriptors(Reflect), own);
injectable()(Service);
const { clock } = container.resolve(Service);
assert.ok(clock instanceof Clock);

await container.dispose();
const CLOCK = keyslot.defineToken('app.clock');
const keys = keyslot.createKeyslot({ packs: keyslot.allPacks, services: [[CLOCK, clock]] });
assert.equal(keys.resolve(CLOCK), clock);
console.log(await job(keyslot, keys));
