import { runJob } from './run-job.mjs';

runJob().then(console.log);
