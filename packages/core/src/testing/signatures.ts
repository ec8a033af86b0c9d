import { DerReader } from '../der/reader.js';
import * as der from '../der/writer.js';
import { hasCode } from '../errors.js';
import type { Key } from '../key/key.js';
import { nameOf } from '../methods/key-method.js';
import type { SignedParts } from '../methods/signing.js';
import { Slots } from '../methods/slots.js';
import {
  demand,
  derOf,
  type Expectation,
  fills,
  flipBit,
  isPrivate,
  ofEachKey,
  type Subject,
  trickle,
  unlessDeclined,
} from './subject.js';

const MESSAGE = Uint8Array.of(1, 2, 3, 4);

async function demandRefusal(what: string, verifying: Promise<void>): Promise<void> {
  const outcome = await verifying.then(
    () => 'passes',
    (error: unknown) => (hasCode(error, 'BAD_SIGNATURE') ? undefined : `throws ${String(error)}`),
  );
  demand(outcome === undefined, `${what} ${outcome ?? ''}, and should be BAD_SIGNATURE.`);
}

async function demandTamperProof(
  verify: (data: Uint8Array, signature: Uint8Array) => Promise<void>,
  data: Uint8Array,
  signature: Uint8Array,
): Promise<void> {
  await verify(data, signature);
  await demandRefusal('changed data', verify(flipBit(data, data.length - 1), signature));
  await demandRefusal('a changed signature', verify(data, flipBit(signature, signature.length >> 1)));
  await demandRefusal('a cut signature', verify(data, signature.subarray(0, -1)));
  await demandRefusal('a lengthened signature', verify(data, Uint8Array.from([...signature, 0])));
  await demandRefusal('an empty signature', verify(data, new Uint8Array()));
}

async function demandSoundItem(key: Key, item: SignedParts, { keys }: Subject): Promise<void> {
  await demandTamperProof(
    (body, signature) => key.verifyItem({ ...item, body, signature }),
    item.body,
    item.signature,
  );
  const { valid, securityBits, name } = keys.signatureInfo(item.algorithm);
  demand(
    valid && securityBits > 0,
    `${name} has no signature information. Fill siginfSet, or declare its digest.`,
  );
  demand(
    keys.printSignature(item.algorithm, item.signature).endsWith('\n'),
    'sigPrint does not end its last line.',
  );
}

export const SIGNATURE_PROMISES: readonly Expectation[] = [
  ofEachKey(
    'signs and verifies a stream as it does bytes',
    (key) =>
      isPrivate(key) &&
      fills(key, 'sign', 'verify') &&
      (fills(key, 'signStream') || fills(key, 'verifyStream')),
    async (key) => {
      const signature = await unlessDeclined(key.sign(trickle(MESSAGE)));
      if (!signature) return;
      await key.verify(MESSAGE, signature);
      await demandTamperProof(
        (data, candidate) => key.verify(trickle(data), candidate),
        MESSAGE,
        await key.sign(MESSAGE),
      );
    },
  ),
  ofEachKey(
    'signs through an external signer',
    (key) => isPrivate(key) && fills(key, 'sign', 'verify', 'planExternal'),
    async (key, { keys }) => {
      const held = keys.externalKey(key, ({ data, options }) => key.sign(data, options));
      const signature = await unlessDeclined(held.sign(MESSAGE));
      if (signature) await key.verify(MESSAGE, signature);
    },
  ),
  ofEachKey(
    'signs bytes, and verifies only what was signed',
    (key) => isPrivate(key) && fills(key, 'sign', 'verify'),
    async (key, { samples }) => {
      const signature = await unlessDeclined(key.sign(MESSAGE));
      if (!signature) return;
      const half = key.publicKey();
      demand(
        !fills(key, 'pkeySize') || signature.length <= key.size,
        `the signature has ${signature.length} bytes, and size promises at most ${key.size}.`,
      );
      await demandTamperProof((data, candidate) => half.verify(data, candidate), MESSAGE, signature);
      const stranger = samples.find(
        (other) =>
          isPrivate(other) && other.method === key.method && other.equalParameters(key) && !other.equals(key),
      );
      if (stranger) await demandRefusal("another key's signature", stranger.verify(MESSAGE, signature));
    },
  ),
  ofEachKey(
    'signs ASN.1 items, and verifies only what was signed',
    (key) => isPrivate(key) && (fills(key, 'itemSign') || fills(key, 'sign')),
    async (key, subject) => {
      const item = await unlessDeclined(
        key.signItem(({ oid, parameters }) =>
          der.encode(der.sequence(der.algorithm(oid, parameters), der.octetString(MESSAGE))),
        ),
      );
      if (item) await demandSoundItem(key.publicKey(), item, subject);
    },
  ),
  {
    promise: 'signs with some sample of each method that can sign',
    async test({ keys, samples }) {
      const signers = samples.filter((key) => isPrivate(key) && fills(key, 'sign'));
      for (const method of new Set(signers.map((key) => key.method))) {
        const hasOid = keys.registry.signatures().some(({ keyType }) => keyType === method.pemStr);
        let hasSigned = false;
        for (const key of signers.filter((each) => each.method === method)) {
          hasSigned ||= Boolean(
            (await unlessDeclined(key.sign(MESSAGE))) &&
            (!hasOid || (await unlessDeclined(key.signItem(() => MESSAGE)))),
          );
        }
        demand(hasSigned, `Every ${nameOf(method)} sample declines to sign bytes, or to sign items.`);
      }
    },
  },
  {
    promise: 'verifies the self-signed certificates among the samples',
    async test(subject) {
      for (const { key, der: encoded } of subject.entries) {
        if (!key || !encoded || !subject.methods.includes(key.method)) continue;
        const fields = DerReader.sequence(encoded, 'certificate');
        await demandSoundItem(
          key,
          { body: fields.element(), algorithm: fields.algorithm(), signature: fields.bitString() },
          subject,
        );
      }
    },
  },
  {
    promise: 'generates keys that are sound and different',
    async test({ keys, methods }) {
      for (const method of methods.filter((each) => each.get(Slots.generate))) {
        const [first, second] = [
          await keys.generateKey(nameOf(method)),
          await keys.generateKey(nameOf(method)),
        ];
        demand(!first.equals(second), `Two new ${first.algorithm} keys are the same.`);
        if (fills(first, 'pkeyCheck')) keys.readKey(derOf(first)).check();
      }
    },
  },
];
