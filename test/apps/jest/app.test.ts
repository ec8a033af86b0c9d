import { sign, verify } from 'node:crypto';
import edwards from '@keyslot/algo-edwards';
import { loadKeyslot } from '@keyslot/core/config';
import { conformanceTests } from '@keyslot/core/testing';
import * as keyslot from 'keyslot';

const { configured, job } = jest.requireActual('./job.cjs');
const keys = keyslot.createKeyslot({ packs: keyslot.allPacks });

test('the main job', async () => expect(await job(keyslot, keys)).toBe('done'), 60_000);

test('a config', async () => {
  for (const load of [loadKeyslot, keyslot.loadKeyslot]) expect(configured(await load())).toBe('done');
});

test('the conformance kit, and a KeyObject', async () => {
  const key = await keys.generateKey('ED25519');
  const options = { pack: edwards, samples: [key.export()], skip: ['ED448', 'X25519', 'X448'] };
  for (const { run } of conformanceTests(options)) await run();
  const data = Buffer.from('m');
  expect(verify(null, data, key.publicKey().toKeyObject(), sign(null, data, key.toKeyObject()))).toBe(true);
}, 60_000);
