import { cpus } from 'node:os';

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
await (await import('./reading.js')).run();
