import { createRequest } from '@keyslot/x509';
import type { Subcommand } from '../command.js';
import { addSigningFlags, signerOptions, type SigningFlags } from '../flags.js';
import { writeItem } from '../output.js';
import { addSubjectFlags, type SubjectFlags, subjectOptions } from '../subject-flags.js';

export const request: Subcommand<SigningFlags & SubjectFlags> = {
  name: 'request',
  summary: 'make a certificate request (CSR) to send to a CA',
  examples: ['keyslot request --key server.key --subject CN=example.com --san example.com --out server.csr'],
  configure(command, keys) {
    addSubjectFlags(command);
    addSigningFlags(command, keys);
  },
  run: (session, _operands, flags) =>
    writeItem(session, flags, [flags.key], async () => {
      const options = { ...subjectOptions(flags), ...(await signerOptions(session, flags)) };
      return () => createRequest(session.keys, options);
    }),
};
