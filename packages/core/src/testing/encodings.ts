import { equal } from '../bytes/bytes.js';
import type { Key } from '../key/key.js';
import { nameOf } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import {
  demand,
  derOf,
  type Expectation,
  fills,
  flipBit,
  hasPublic,
  isPrivate,
  isSame,
  ofEachKey,
  type Subject,
  unlessUnsupported,
} from './subject.js';

const halves = (key: Key) => (isPrivate(key) ? [key, key.publicKey()] : [key]);

/** The other samples of its algorithm, and whatever its SPKI still reads as with a bit changed. */
function neighbours(key: Key, { keys, samples }: Subject): Key[] {
  const spki = derOf(key, { type: 'spki' });
  const changed = [1, 2, 9].flatMap((fromEnd) =>
    keys.read(flipBit(spki, spki.length - fromEnd)).flatMap((entry) => entry.key ?? []),
  );
  return [...samples, ...changed].filter((other) => hasPublic(other) && other.method === key.method);
}

export const ENCODING_PROMISES: readonly Expectation[] = [
  {
    promise: 'has a sample for each method, and a private one if it reads private keys',
    test({ methods, samples }) {
      demand(samples.length > 0, 'There are no samples.');
      for (const method of methods) {
        const needed = method.get(Slots.privDecode) ? isPrivate : hasPublic;
        demand(
          samples.some((key) => key.method === method && needed(key)),
          `${nameOf(method)} lacks one.`,
        );
      }
    },
  },
  ofEachKey(
    'writes SPKI, PKCS#8 and parameters that read back as the same key',
    () => true,
    (key, { keys }) => {
      for (const each of halves(key)) {
        const [entry] = keys.read(each.export());
        demand(
          entry?.key?.type === each.type,
          `its ${each.type} form does not read back. ${entry?.error?.message ?? ''}`,
        );
        demand(
          equal(derOf(entry.key), derOf(each)),
          `its ${each.type} form changes when it is read and written again.`,
        );
        demand(
          !hasPublic(key) || equal(derOf(entry.key, { type: 'spki' }), derOf(key, { type: 'spki' })),
          `its ${each.type} form gives another public key.`,
        );
      }
    },
  ),
  ofEachKey(
    'writes traditional forms that read back, with or without their label',
    (key) => hasPublic(key) && fills(key, 'oldPrivEncode'),
    (key, { keys }) => {
      for (const each of halves(key)) {
        for (const format of ['pem', 'der'] as const) {
          demand(
            isSame(keys.readKey(each.export({ type: 'traditional', format })), each),
            `its ${each.type} form in ${format} is another key.`,
          );
        }
      }
    },
  ),
  ofEachKey('writes raw bytes that read back', hasPublic, (key, { keys }) => {
    const curve = key.details.curve?.toString();
    if (fills(key, 'getPubKey', 'setPubKey')) {
      demand(
        isSame(
          keys.rawKey(key.algorithm, { public: key.export({ format: 'raw-public' }), curve }),
          key.publicKey(),
        ),
        'the public bytes give another key.',
      );
    }
    if (isPrivate(key) && fills(key, 'getPrivKey', 'setPrivKey')) {
      demand(
        isSame(keys.rawKey(key.algorithm, { private: key.export({ format: 'raw-private' }), curve }), key),
        'the private bytes give another key.',
      );
    }
  }),
  ofEachKey(
    'writes JWKs that read back',
    (key) => hasPublic(key) && fills(key, 'jwkEncode'),
    (key, { keys }) => {
      for (const each of halves(key)) {
        const jwk = unlessUnsupported(() => each.export({ format: 'jwk' }));
        demand(!jwk || isSame(keys.readKey(jwk), each), `its ${each.type} JWK is another key.`);
      }
    },
  ),
  ofEachKey('compares keys by their public values', hasPublic, (key, subject) => {
    demand(
      key.equals(key.publicKey()) && key.publicKey().equals(key),
      'it does not equal its own public half.',
    );
    for (const other of neighbours(key, subject)) {
      const isEqual = isSame(key.publicKey(), other.publicKey());
      demand(
        key.equals(other) === isEqual && other.equals(key) === isEqual,
        `it is called ${isEqual ? 'unequal to the same' : 'equal to another'} key.`,
      );
    }
  }),
  ofEachKey(
    'reads, compares and copies parameters',
    (key) => fills(key, 'paramEncode', 'paramDecode'),
    (key, { keys, samples }) => {
      const donors = samples.filter((other) => other.method === key.method && !other.missingParameters);
      for (const donor of donors) {
        const parameters = keys.readParameters(derOf(donor, { type: 'parameters' }), {
          algorithm: key.algorithm,
        });
        const holder = key.missingParameters ? key.withParameters(parameters) : key;
        const isEqual = equal(
          ...([holder, donor].map((each) => derOf(each, { type: 'parameters', canonical: true })) as [
            Uint8Array,
            Uint8Array,
          ]),
        );
        demand(isEqual || !key.missingParameters, 'it does not take the parameters that it is given.');
        demand(
          holder.equalParameters(parameters) === isEqual,
          `${isEqual ? 'the same' : 'different'} parameters are not called so.`,
        );
        demand(
          keys.readParameters(derOf(parameters)).method === key.method,
          'its parameters are taken for another algorithm without their label.',
        );
      }
    },
  ),
];
