import { createKeyslot, definePack, defineToken, Services } from '@keyslot/core';
import { coded, failure, ROOT, spawn } from '#support';

const run = (input) => spawn(process.execPath, ['--input-type=module'], { input, cwd: ROOT });

test("the application's Reflect polyfill stays exactly as it was", () => {
  expect(
    run(`const getMetadata = (Reflect.getMetadata = () => 'own');
      const names = String(Object.getOwnPropertyNames(Reflect));
      (await import('@keyslot/core')).createKeyslot();
      console.log(Reflect.getMetadata === getMetadata, names === String(Object.getOwnPropertyNames(Reflect)));`),
  ).toMatchObject({ stderr: '', stdout: 'true true\n' });
});

test('an instance can be made after the global container is disposed of', () => {
  expect(
    run(`import { allPacks, createKeyslot } from 'keyslot'; import { container } from 'tsyringe';
      await container.dispose();
      console.log(createKeyslot({ packs: allPacks }).registry.findStr('RSA').id);`),
  ).toMatchObject({ stderr: '', stdout: '6\n' });
});

test("the application's services are there when packs register", () => {
  const token = defineToken('test.log');
  const log = [];
  const pack = definePack({ name: 'p', register: ({ resolve }) => resolve(token).push('registered') });
  createKeyslot({ packs: [pack], services: new Map([[token, log]]) });
  expect(log).toEqual(['registered']);
});

test.each([
  { services: { random: () => 0 } },
  { services: [Services.random] },
  { services: [[Services.policy, {}]], policy: { minSecurityBits: 128 } },
])('services that would be dropped, or would drop the policy, are refused (%#)', (options) => {
  expect(failure(() => createKeyslot(options))).toEqual(coded('CONFIG', /service/));
});
