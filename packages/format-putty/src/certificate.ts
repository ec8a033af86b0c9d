import { bytes, type Entry, type KeyAttributes, type Mark, type ReadContext } from '@keyslot/core';
import { blockOf, type Blobs, CERTIFIED } from './blobs.js';

/** The entries for a key. Its public blob may be an OpenSSH certificate, which that format's pack then describes. */
export function entriesOf(blobs: Blobs, attributes: KeyAttributes, context: ReadContext): Entry[] {
  const block = blockOf(blobs);
  if (!blobs.algorithm.endsWith(CERTIFIED)) return context.read(block, attributes);
  const sshBlob = bytes.encodeBase64(blobs.publicBlob);
  const marks: Mark[] = [{ name: 'ssh-certificate', text: 'in an SSH certificate', restricts: false }];
  return context.read(block, { ...attributes, sshBlob, marks }).map((entry) => {
    if (!entry.key) return { ...entry, marks };
    const certificates = context.read({ kind: 'text', text: `${blobs.algorithm} ${sshBlob}` });
    const { facts, signed } = certificates[0] ?? {};
    return { ...entry, marks, ...(signed ? { facts, signed } : { certificates: () => certificates }) };
  });
}
