import { equal } from '../bytes/bytes.js';
import { KeyslotError } from '../errors.js';
import type { Key } from '../key/key.js';
import { signFile, verifyFile } from '../signing/files.js';
import {
  signatureBytes,
  type SignatureFormat,
  signatureFormatOf,
  signatureFormats,
} from '../signing/formats.js';
import {
  demand,
  type Expectation,
  flipBit,
  isPrivate,
  type Subject,
  trickle,
  unlessDeclined,
} from './subject.js';

const MESSAGE = Uint8Array.of(1, 2, 3, 4);
const OTHER_MESSAGE = flipBit(MESSAGE, 0);
const DAMAGED_PLACES = 48;

interface Signed {
  readonly format: SignatureFormat;
  readonly key: Key;
  readonly signature: Uint8Array;
}

/** A sample that the format declines, or that lacks the certificate it needs, is left out. */
async function signedBy(
  format: SignatureFormat,
  key: Key,
  { keys, entries }: Subject,
): Promise<Signed | undefined> {
  const own = entries.filter((entry) => entry.kind === 'certificate' && entry.key?.equals(key));
  const certificate = format.takesCertificates === 'x509' && own.length > 0 ? own : undefined;
  const made = await unlessDeclined(
    signFile(keys, trickle(MESSAGE), { key, format: format.name, certificate }),
  ).catch((error: unknown) => {
    if (
      format.takesCertificates === 'x509' &&
      !certificate &&
      error instanceof KeyslotError &&
      error.code === 'INVALID_ARGUMENT'
    )
      return undefined;
    throw error;
  });
  return made === undefined ? undefined : { format, key, signature: signatureBytes(made) };
}

function ofEachSignature(
  promise: string,
  test: (signed: Signed, subject: Subject) => Promise<void>,
): Expectation {
  return {
    promise,
    async test(subject) {
      const { keys, samples } = subject;
      for (const { format } of signatureFormats(keys).filter(({ pack }) => pack === keys.packs.at(-1))) {
        let count = 0;
        for (const key of samples.filter(isPrivate)) {
          const signed = await signedBy(format, key, subject);
          if (!signed) continue;
          await test(signed, subject);
          count++;
        }
        demand(
          count > 0,
          `No sample signs in the format ${format.name}. Add a private key, and its certificate if one is needed.`,
        );
      }
    },
  };
}

async function demandRefusal(
  what: string,
  verifying: Promise<unknown>,
  codes = /^(?!PACK_FAILED)/,
): Promise<void> {
  const outcome = await verifying.then(
    () => 'passes',
    (error: unknown) =>
      error instanceof KeyslotError && codes.test(error.code) ? undefined : `throws ${String(error)}`,
  );
  demand(outcome === undefined, `${what} ${outcome ?? ''}.`);
}

export const FILE_PROMISES: readonly Expectation[] = [
  ofEachSignature(
    'knows its own signature files, and no others',
    async ({ format, key, signature }, { keys }) => {
      demand(
        signatureFormatOf(keys, signature) === format,
        `${format.name} does not recognize what it has signed.`,
      );
      const others = [
        new Uint8Array(),
        signatureBytes(key.publicKey().withoutMarks().export()),
        await key.sign(MESSAGE, { digest: key.defaultDigest().digest }),
      ];
      demand(
        !others.some((each) => format.recognizes(each)),
        `${format.name} takes a key, or a raw signature, for its own.`,
      );
    },
  ),
  ofEachSignature(
    'verifies only the file that was signed, under the key that is trusted',
    async ({ key, signature }, { keys, samples }) => {
      const trusted = key.publicKey().withoutMarks();
      const { signers, content = MESSAGE } = await verifyFile(keys, signature, {
        data: trickle(MESSAGE),
        key: trusted,
      });
      demand(
        signers.every((signer) => signer.key.equals(key)) && equal(content, MESSAGE),
        'it gives another signer, or other content.',
      );
      for (const data of [OTHER_MESSAGE, MESSAGE.subarray(1), new Uint8Array()])
        await demandRefusal(
          'other data',
          verifyFile(keys, signature, { data, key: trusted }),
          /BAD_SIGNATURE/,
        );
      const stranger = samples.find((other) => isPrivate(other) && !other.equals(key));
      if (stranger)
        await demandRefusal(
          'another key',
          verifyFile(keys, signature, { data: MESSAGE, key: stranger.publicKey() }),
        );
    },
  ),
  ofEachSignature(
    'refuses a damaged signature file with a KeyslotError',
    async ({ format, key, signature }, { keys }) => {
      const options = { data: OTHER_MESSAGE, key: key.publicKey().withoutMarks(), format: format.name };
      for (let at = 0; at < signature.length; at += Math.ceil(signature.length / DAMAGED_PLACES))
        for (const damaged of [flipBit(signature, at), signature.subarray(0, at)])
          await demandRefusal(`damage at byte ${at}`, verifyFile(keys, damaged, options));
    },
  ),
  ofEachSignature(
    'drops no signing option in silence',
    async ({ format, key, signature }, { keys, entries }) => {
      const certificate = format.takesCertificates === 'x509' ? entries.filter(({ der }) => der) : undefined;
      const options = { key, format: format.name, signature: { digest: 'no-such-digest' } };
      await demandRefusal(
        'signing with an unknown digest',
        signFile(keys, MESSAGE, { ...options, certificate }),
      );
      await demandRefusal(
        'verifying with one',
        verifyFile(keys, signature, { ...options, key: key.publicKey().withoutMarks(), data: MESSAGE }),
      );
    },
  ),
  {
    promise: 'judges the signature files among the samples',
    async test({ keys, options: { signatures = [] } }) {
      for (const [index, { file, isBad, ...options }] of signatures.entries()) {
        const verifying = verifyFile(keys, file, options);
        await (isBad ? demandRefusal(`signatures[${index}]`, verifying) : verifying);
      }
    },
  },
];
