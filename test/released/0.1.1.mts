// A program written against 0.1.1. It never changes: every later release must compile and run it.
import assert from 'node:assert/strict';
import { createPublicKey, verify } from 'node:crypto';
import { definePack, type Format, type Mark, trustMark } from '@keyslot/core';
import { allPacks, createCertificate, createKeyslot, KeyslotError, readCertificate } from 'keyslot';

// Lines of the form "banned HEX": Ed25519 keys that nobody should trust.
const banned: Format = {
  name: 'banned',
  *claim(text) {
    for (const { index, 0: line } of text.matchAll(/^banned [0-9a-f]{64}$/gm))
      yield { start: index, end: index + line.length };
  },
  read(block, context) {
    const point = block.kind === 'text' && /^banned ([0-9a-f]{64})/.exec(block.text)?.[1];
    if (!point) return undefined;
    const spki = Buffer.from(`302a300506032b6570032100${point}`, 'hex');
    return context
      .read({ kind: 'binary', bytes: spki })
      .map((entry) => ({ ...entry, marks: [trustMark('rejected')] }));
  },
};
const pack = definePack({ name: 'banned', register: ({ addFormat }) => addFormat(banned) });

const keys = createKeyslot({ packs: [...allPacks, pack] });
const key = await keys.generateKey('ED25519');
const theirs = createPublicKey(key.publicKey().export());
assert.ok(verify(null, Buffer.from('data'), theirs, await key.sign('data')));

const point = theirs.export({ type: 'spki', format: 'der' }).subarray(-32).toString('hex');
const marked = keys.readKey(`banned ${point}\n`);
const marks: readonly Mark[] = marked.marks;
assert.deepEqual(
  marks.map(({ name, restricts }) => [name, restricts]),
  [['rejected', true]],
);
assert.throws(() => marked.export(), { code: 'UNSUPPORTED_OPERATION' });
assert.equal(marked.withoutMarks().export(), theirs.export({ type: 'spki', format: 'pem' }));

const root = await createCertificate(keys, { key, subject: 'CN=CA', ca: true });
const entries = keys.read(root.export()).map((entry) => ({ ...entry, marks: [trustMark('rejected')] }));
const text: string = readCertificate(keys, entries).export({ format: 'trusted-pem' });
assert.match(text, /^-----BEGIN TRUSTED CERTIFICATE/);
assert.equal(readCertificate(keys, text).marks[0]?.name, 'rejected');
assert.equal(readCertificate(keys, text).export({ allowLoss: true }), root.export());

async function caller(): Promise<void> {
  await key.verify('other', await key.sign('data'));
}
await assert.rejects(
  caller,
  (error) =>
    error instanceof KeyslotError && error.code === 'BAD_SIGNATURE' && /async caller/.test(error.stack ?? ''),
);
