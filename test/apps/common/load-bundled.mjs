import { loadKeyslot } from '@keyslot/core/config';
import { configured } from './job.cjs';

const bundledPacks = {
  '@keyslot/algo-rsa': () => import('@keyslot/algo-rsa'),
  '@keyslot/algo-ec': () => import('@keyslot/algo-ec'),
  './local-pack.cjs': () => import('./local-pack.cjs'),
};
loadKeyslot({ bundledPacks }).then(configured).then(console.log);
