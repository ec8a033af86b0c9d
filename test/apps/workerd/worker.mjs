import { runJob } from './run-job.mjs';

export default {
  fetch: async () => new Response(await runJob().catch((error) => error.stack)),
};
