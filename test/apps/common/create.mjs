import { allPacks, createCertificate, createKeyslot, readCertificate } from 'keyslot';
import { job } from './job.cjs';

job({ createCertificate, readCertificate }, createKeyslot({ packs: allPacks })).then(console.log);
