// Run in a fresh process, where the format's code is still to be loaded.
import { readFileSync } from 'node:fs';
import { allPacks, createKeyslot } from 'keyslot';
import { watch } from './measure.js';

const [keys, file] = [createKeyslot({ packs: allPacks }), readFileSync(process.argv[2])];
console.log(JSON.stringify(await watch(() => keys.unlockKey(file, 'sesame'))));
