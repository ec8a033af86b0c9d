import {
  allPacks,
  createCertificate,
  createKeyslot,
  createTrustStore,
  readCertificate,
  signFile,
  verifyFile,
} from 'keyslot';
import { job } from './job.cjs';

const calls = { createCertificate, createTrustStore, readCertificate, signFile, verifyFile };
job(calls, createKeyslot({ packs: allPacks })).then(console.log);
