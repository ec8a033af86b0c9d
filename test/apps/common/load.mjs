import { loadKeyslot } from 'keyslot';
import { configured } from './job.cjs';

loadKeyslot({ requireConfig: true }).then(configured).then(console.log);
