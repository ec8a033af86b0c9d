import { Key } from '../key/key.js';
import { Slots } from '../methods/slots.js';
import {
  demand,
  type Expectation,
  fills,
  hasPublic,
  isPrivate,
  isSame,
  ofEachKey,
  unlessUnsupported,
} from './subject.js';

const FIGURES = [
  ['size', 'pkeySize'],
  ['bits', 'pkeyBits'],
  ['securityBits', 'pkeySecurityBits'],
] as const;

export const REPORT_PROMISES: readonly Expectation[] = [
  ofEachKey('gives whole-number sizes that are the same for both halves', hasPublic, (key) => {
    for (const [figure, slot] of FIGURES) {
      const least = fills(key, slot) && !key.missingParameters && figure !== 'securityBits' ? 1 : 0;
      demand(Number.isSafeInteger(key[figure]) && key[figure] >= least, `${figure} is ${key[figure]}.`);
      demand(key[figure] === key.publicKey()[figure], `${figure} differs for its public half.`);
    }
  }),
  ofEachKey(
    'prints whole lines of text',
    (key) => !key.missingParameters,
    (key) => {
      const texts = [
        key.print('parameters'),
        hasPublic(key) && key.print('public'),
        isPrivate(key) && key.print('private'),
      ].filter((text) => text !== false);
      for (const text of texts)
        demand(/^([^\p{Cc}]*\n)*$/u.test(text), 'a print is not lines of text that each end in a line feed.');
      demand(
        texts[1] !== '' && !(fills(key, 'privPrint') && texts[1] !== undefined && texts[1] === texts[2]),
        'the public print is empty, or is the private one.',
      );
    },
  ),
  ofEachKey(
    'passes its own checks',
    (key) => !key.missingParameters,
    (key) => {
      const checks: [unknown, () => unknown][] = [
        [fills(key, 'pkeyParamCheck'), key.checkParameters.bind(key)],
        [hasPublic(key) && fills(key, 'pkeyPublicCheck'), key.checkPublic.bind(key)],
        [isPrivate(key) && fills(key, 'pkeyCheck'), key.check.bind(key)],
      ];
      for (const [applies, check] of checks) if (applies) check();
    },
  ),
  ofEachKey(
    'answers its controls',
    (key) => hasPublic(key) && fills(key, 'pkeyCtrl'),
    (key) => {
      const preferred = unlessUnsupported(() => key.defaultDigest());
      demand(
        !preferred || typeof preferred.mandatory === 'boolean',
        'defaultDigest does not say whether it is mandatory.',
      );
      const native = key.method.get(Slots.webCryptoAlgorithm)?.(Key.stateOf(key).data, {});
      demand(!native || Array.isArray(native.usages.private), 'webCryptoAlgorithm gives no usages.');
      const share = unlessUnsupported(() => key.tlsEncodedPoint());
      const peer = share && unlessUnsupported(() => key.withTlsEncodedPoint(share));
      demand(!peer || isSame(peer, key.publicKey()), 'its own TLS point gives another key.');
      for (const identify of [
        () => key.signerAlgorithm(preferred?.digest ?? 'sha256'),
        () => key.recipientAlgorithm(),
      ]) {
        const identifier = unlessUnsupported(identify);
        demand(
          !identifier || /^\d(\.\d+)+$/.test(identifier.oid),
          'a control gives an algorithm with no OID.',
        );
      }
    },
  ),
];
