import * as keyslot from 'keyslot';
import { expect, test } from 'vitest';
import { configured, job } from './job.cjs';

test('the main job', async () => {
  expect(await job(keyslot, keyslot.createKeyslot({ packs: keyslot.allPacks }))).toBe('done');
}, 60_000);

test('a config', async () => expect(configured(await keyslot.loadKeyslot())).toBe('done'));
