import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { conformanceTests } from '@keyslot/core/testing';
import pack from '../src/index.js';

const samples = [readFileSync(new URL('sample.pem', import.meta.url))];

for (const { name, run } of conformanceTests({ pack, samples })) test(name, run);
