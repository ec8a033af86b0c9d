// Changes a CMS or SSH signature, or an allowed_signers file.
import assert from 'node:assert/strict';
import { createPublicKey } from 'node:crypto';
import { signatureFormatOf } from '@keyslot/core';
import { allPacks, createKeyslot, createTrustStore, KeyslotError, signFile, verifyFile } from 'keyslot';
import { authority, certificate, keyFor, NOW } from '../support/pki.js';
import { growTree, mutateBytes, mutateText, mutateTree, parseTree, randomSource } from './mutate.js';

const keys = createKeyslot({ packs: allPacks });
const DATA = Buffer.from('The content.');
const root = authority('Root', undefined, { serial: 1 });
const signer = certificate('Signer', root, { serial: 2 });
const key = keys.readKey(signer.key);
const signed = async (options) => Buffer.from(await signFile(keys, DATA, { key, ...options }));
const cms = { format: 'cms', certificate: signer.pem + root.pem, der: true, signingTime: NOW };
const MESSAGES = [
  await signed(cms),
  await signed({ ...cms, attached: true, byKeyId: true, signingCertificate: true }),
];
const SSH = await signed({ format: 'ssh' });
const ALLOWED = `ann,*@a.test namespaces="git,file",valid-after="20200101Z" ${key.publicKey().export({ format: 'openssh' })}`;
const TRUST = [
  { anySigner: true },
  { key },
  { trust: createTrustStore(keys, root.pem), validation: { purpose: 'any', at: NOW } },
];
const STRANGER = { key: createPublicKey(keyFor('stranger')) };

function mutant(random) {
  const { pick } = random;
  const [message, trust] = [pick(MESSAGES), pick(TRUST)];
  const inner = Buffer.from(String(SSH).replace(/-----.*-----/g, ''), 'base64');
  return pick([
    ...Array(3).fill(() => [mutateTree(parseTree(message), parseTree(pick(MESSAGES)), random), trust]),
    () => [mutateBytes(message, random), trust],
    () => [random.below(20) ? mutateBytes(message, random) : growTree(parseTree(message), random), trust],
    () => [mutateBytes(inner, random), trust],
    () => [mutateText(String(SSH), random), trust],
    () => [SSH, { key: mutateText(ALLOWED, random) }],
  ])();
}

function refused(error) {
  if (error instanceof KeyslotError && error.code !== 'PACK_FAILED') return undefined;
  throw error.cause ?? error;
}

/** Throws unless the answer is a KeyslotError, or a yes for that very signer and content. */
export async function judgeSignature(number) {
  const [signature, trust] = mutant(randomSource(number));
  const ask = (data, options) => verifyFile(keys, signature, { data, ...options }).catch(refused);
  const bytes = Buffer.from(signature);
  await Promise.resolve()
    .then(() => signatureFormatOf(keys, bytes)?.describe(bytes, keys))
    .catch(refused);
  const result = await ask(DATA, trust);
  if (!result) return 'refused';
  assert.ok(
    result.signers.every((each) => each.key.equals(key)),
    'another signer passed',
  );
  assert.ok(
    !(await ask('Other content', trust)) && !(await ask(DATA, STRANGER)),
    'other content, or another key, passed',
  );
  return 'compared';
}
