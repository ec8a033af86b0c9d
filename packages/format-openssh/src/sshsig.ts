import {
  badSignature,
  bytes,
  encodePem,
  enforceHash,
  type Fact,
  type FileSignRequest,
  type Keyslot,
  KeyslotError,
  labelsIn,
  quote,
  Services,
  type SignatureFormat,
  type SignOptions,
  startOf,
  type Stream,
  unarmour,
  wire,
} from '@keyslot/core';
import { blobFingerprint, blobOf, decodeBlob } from './blob.js';
import { LINE_MARKS } from './marks.js';
import { writePublicKey } from './public-key.js';
import { makeSignature, verifySignature } from './signature.js';
import { allowedSigner } from './signer.js';

// OpenSSH's PROTOCOL.sshsig:
//   "SSHSIG", uint32 version, string publickey, string namespace, string reserved, string hash_algorithm, string signature

const LABEL = 'SSH SIGNATURE';
const MAGIC = Uint8Array.of(0x53, 0x53, 0x48, 0x53, 0x49, 0x47);
const VERSION = 1;
const DEFAULT_NAMESPACE = 'file';
const DIGESTS = ['sha512', 'sha256'];

const usage = (message: string) => new KeyslotError('INVALID_ARGUMENT', message);

function parse(signature: Uint8Array) {
  const fields = new wire.Reader(unarmour(signature, [LABEL]), 'SSH signature');
  if (!bytes.equal(fields.take(MAGIC.length), MAGIC)) fields.fail('it does not start with SSHSIG');
  if (fields.uint() !== VERSION) fields.fail(`its version is not ${VERSION}`);
  const [blob, namespace] = [decodeBlob(fields.string()), fields.string()];
  fields.string();
  const digest = fields.text();
  const inner = new wire.Reader(fields.string(), 'SSH signature');
  fields.end();
  return { blob, namespace, digest, signatureName: inner.text(), signature: inner.rest() };
}

function factsOf({ blob, namespace, signatureName }: ReturnType<typeof parse>, keys: Keyslot): Fact[] {
  return [
    {
      name: 'sshFingerprint',
      label: 'SSH fingerprint',
      value: blobFingerprint(blob.plain(), keys.resolve(Services.digests)),
    },
    { name: 'algorithm', label: 'Algorithm', value: signatureName },
    { name: 'namespace', label: 'Namespace', value: new TextDecoder().decode(namespace) },
  ];
}

/** What the key signs. The reserved field counts as empty, whatever a signature has there. */
async function signedBytes(
  data: Stream,
  namespace: string,
  digestName: string,
  keys: Keyslot,
): Promise<Uint8Array> {
  const digest = keys.resolve(Services.digests).byName(digestName);
  enforceHash(digest, keys.resolve(Services.policy));
  return bytes.concat(MAGIC, ...[namespace, '', digest.name, await data.hash(digest)].map(wire.string));
}

function checkedNamespace(namespace = DEFAULT_NAMESPACE): string {
  if (/^[^\0]+$/.test(namespace)) return namespace;
  throw usage('A namespace cannot be empty, or hold a NUL.');
}

function refuseOptions(options: SignOptions): void {
  const [name] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
  if (name !== undefined) throw usage(`An ssh signature settles its own ${name}. Leave that option out.`);
}

function signerBlob({ key, certificates }: FileSignRequest): Uint8Array {
  if (certificates.length === 0) return blobOf(key);
  const own = certificates.find(
    (entry) => entry.signed && entry.key?.attributes.sshBlob && entry.key.equals(key),
  );
  if (own && certificates.filter(({ signed, der }) => signed ?? der).length > 1)
    throw usage('An ssh signature holds one certificate, and several are given.');
  if (own?.key) return blobOf(own.key);
  throw usage('The certificate is no SSH certificate for the key that signs.');
}

export const sshsig: SignatureFormat = {
  name: 'ssh',
  help: 'SSHSIG, as "ssh-keygen -Y" and git use it',
  hashesFirst: true,
  takesCertificates: 'own',
  signOptions: { namespace: { help: 'for ssh: what the signature is for, such as git (default: file)' } },
  verifyOptions: {
    namespace: { help: 'for ssh: the namespace that the signature must have (default: file)' },
    principal: { help: 'for ssh: who must have signed, by the names in an allowed_signers file' },
    at: null,
  },
  obeys: LINE_MARKS,
  recognizes: (signature) =>
    bytes.equal(startOf(signature).subarray(0, MAGIC.length), MAGIC) || labelsIn(signature).includes(LABEL),
  describe: (signature, keys) => [factsOf(parse(signature), keys)],

  async sign(request, keys) {
    const { digest: wanted = 'sha512', ...others } = request.options.signature;
    refuseOptions(others);
    const digest = keys.resolve(Services.digests).byName(wanted).name;
    if (!DIGESTS.includes(digest)) throw usage('An ssh signature hashes with sha512 or sha256.');
    const [namespace, blob] = [checkedNamespace(request.options.namespace), decodeBlob(signerBlob(request))];
    const body = await signedBytes(request.data, namespace, digest, keys);
    const made = await makeSignature(body, blob.type, request.key);
    const signature = new wire.Reader(made, 'SSH signature');
    // A key that is held elsewhere may be bound to another padding than SSH's.
    await verifySignature(
      { body, signatureName: signature.text(), signature: signature.rest() },
      blob,
      request.key.publicKey(),
      keys.resolve(Services.digests),
    );
    const fields = [blob.encoded, namespace, '', digest, made].map(wire.string);
    return encodePem(LABEL, bytes.concat(MAGIC, wire.uint32(VERSION), ...fields));
  },

  async verify(request, keys) {
    const { data, options, certificates } = request;
    const parsed = parse(request.signature);
    const { blob, digest, signatureName } = parsed;
    refuseOptions(options.signature);
    if (certificates.length > 0)
      throw usage('An ssh signature holds its own certificate. Leave the others out.');
    if (!data) throw usage('An ssh signature holds no content. Give the data that was signed.');
    const namespace = checkedNamespace(options.namespace);
    if (!bytes.equal(parsed.namespace, new TextEncoder().encode(namespace)))
      throw badSignature(
        `it is for the namespace ${quote(new TextDecoder().decode(parsed.namespace))}, and not for ${quote(namespace)}`,
      );
    if (!DIGESTS.includes(digest) || signatureName === 'ssh-rsa')
      throw badSignature('it uses a hash that SSH signatures may not');
    const [entry] = keys.read(writePublicKey(blob.encoded, '', undefined));
    if (!entry?.key) throw entry?.error ?? badSignature('it names no key');
    const signer = await allowedSigner({ blob, entry: { ...entry, key: entry.key }, namespace }, request);
    const body = await signedBytes(data, namespace, digest, keys);
    await verifySignature({ ...parsed, body }, blob, signer.key, keys.resolve(Services.digests));
    const notChecked =
      blob.certificate && !signer.principals?.length ? ['the SSH certificate inside it'] : [];
    const principals = signer.principals?.length
      ? [{ name: 'principals', label: 'Principals', value: signer.principals }]
      : [];
    return { signers: [{ ...signer, facts: [...principals, ...factsOf(parsed, keys)] }], notChecked };
  },
};
