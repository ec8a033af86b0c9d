// Run in a fresh process, where nothing is compiled yet.
import { readFileSync } from 'node:fs';
import { allPacks, createKeyslot } from 'keyslot';
import { watch } from './measure.js';

const [keys, file] = [createKeyslot({ packs: allPacks }), readFileSync(process.argv[2])];
console.log(JSON.stringify(await watch(() => keys.unlockKey(file, 'sesame'))));
