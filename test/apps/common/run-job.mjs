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
const keys = createKeyslot({ packs: allPacks });

export const runJob = () => job(calls, keys);
