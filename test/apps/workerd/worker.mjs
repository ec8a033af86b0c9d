import { allPacks, createCertificate, createKeyslot, readCertificate } from 'keyslot';
import { job } from './job.cjs';

const keys = createKeyslot({ packs: allPacks });

export default {
  fetch: async () =>
    new Response(await job({ createCertificate, readCertificate }, keys).catch((error) => error.stack)),
};
