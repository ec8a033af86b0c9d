import { definePack, der, KeyMethod, Slots } from '@keyslot/core';
import { conformanceTests } from '@keyslot/core/testing';
import { allPacks } from 'keyslot';
import { fieldsOf, fixture, key, KEY_NAMES, pem, PQ_NAMES, recorded, recordedPq, unarmour } from '#support';

const shipped = (name) => allPacks.find((pack) => pack.name === `@keyslot/${name}`);
const algorithms = allPacks.filter(({ name }) => name.includes('algo'));
const keysLike = (pattern) => KEY_NAMES.filter((name) => pattern.test(name)).map(pem);
const files = (folder, ...names) => names.map((name) => fixture(`${folder}/${name}`));
const dsaWithoutParameters = der.encode(
  der.sequence(der.algorithm('1.2.840.10040.4.1'), fieldsOf(unarmour(recorded('dsa-1024').spki))[1]),
);
// In JavaScript, each of these takes seconds to sign. `npm run test:runtimes` puts them through the kit.
const SLOW = PQ_NAMES.filter((name) => /s$|SHAKE-(192|256)/.test(name));

/** The pack with every method passed through `change` on its way into the registry. */
function altered(pack, change) {
  return definePack({
    name: pack.name,
    register(host, options) {
      const registry = new Proxy(host.registry, {
        get: (target, name) =>
          name === 'add0' ? (method) => target.add0(change(method)) : target[name].bind(target),
      });
      pack.register({ ...host, registry }, options);
    },
  });
}

describe.each([
  ['algo-rsa', { samples: [...keysLike(/^rsa-(1|2|3-|pss)/), ...files('signed', 'rsa-2048.pss.crt')] }],
  [
    'algo-ec',
    { samples: [...keysLike(/^ec-(P-2|P-521$|SM2$|brainpoolP256)/), recorded('ec-P-384').parameters] },
  ],
  ['algo-edwards', { samples: keysLike(/^(ed|x)/) }],
  ['algo-dh', { samples: keysLike(/^dh/) }],
  ['algo-dsa', { samples: [...keysLike(/^dsa/), dsaWithoutParameters] }],
  ['algo-pq', { samples: PQ_NAMES.map((name) => recordedPq(name).pkcs8), skip: SLOW }],
  ['algo-sm2', { samples: keysLike(/^ec-SM2/), otherPacks: [shipped('algo-ec')] }],
  [
    'cms',
    { samples: [pem('ed25519'), pem('ec-P-256'), ...files('signed', 'leaf.crt')], otherPacks: algorithms },
  ],
  ['x509', { samples: files('signed', 'bundle.p7b'), otherPacks: algorithms }],
  [
    'format-encrypted',
    {
      samples: files('encrypted', 'aes.p12', 'scrypt.pem', 'dek-des-cbc.pem'),
      otherPacks: algorithms,
      passphrase: 'sesame',
      writes: [
        { passphrase: 'x', iterations: 1 },
        { passphrase: 'x', type: 'sec1' },
        { passphrase: 'x', format: 'pkcs12', iterations: 1 },
      ],
    },
  ],
  [
    'format-openssh',
    {
      samples: files(
        'ssh',
        'rsa-2048',
        'ecdsa-256.pub',
        'ed25519-256',
        'ed25519-256-cert.pub',
        '../ssh-more/dsa',
      ),
      otherPacks: algorithms,
      writes: [{ format: 'openssh' }],
    },
  ],
  [
    'format-putty',
    {
      samples: files('putty', 'rsa-2048.ppk', 'dsa.ppk', 'ed448.ppk', 'locked-argon2id.ppk'),
      otherPacks: algorithms,
      passphrase: 'sesame',
      writes: [{ format: 'putty', passphrase: 'x', passes: 1 }],
    },
  ],
  [
    'format-jks',
    {
      samples: files('java', 'trust.jks', 'store.jks'),
      otherPacks: algorithms,
      passphrase: ['sesame', 'second'],
    },
  ],
  [
    'format-microsoft',
    {
      samples: files('microsoft', 'rsa-2048.blob', 'dsa-1024.public.blob', 'dsa-1024.weak.pvk'),
      otherPacks: algorithms,
      passphrase: 'sesame',
    },
  ],
  [
    'format-cose',
    {
      samples: ['ec-P-256', 'ed25519', 'rsa-1024'].map((name) => key(name).export({ format: 'cose' })),
      otherPacks: algorithms,
    },
  ],
])('@keyslot/%s', (name, options) => {
  const unused = new Set();
  const used = new Set();
  const watched = altered(shipped(name), (method) => {
    for (const slot of method.slotNames
      .map((each) => Slots[each])
      .filter((each) => typeof method.get(each) === 'function')) {
      const original = method.get(slot);
      unused.add(slot.name);
      method.set(slot, (...args) => (used.add(slot.name), original(...args)));
    }
    return method;
  });

  test.each(conformanceTests({ pack: watched, ...options }))('$name', ({ run }) =>
    expect(run()).resolves.toBeUndefined(),
  );

  if (name.startsWith('algo'))
    test('the kit ran every slot that it fills', () =>
      expect([...unused].filter((slot) => !used.has(slot))).toEqual([]));
});

describe('the kit catches a pack that', () => {
  const copyOf = (parts) => ({ key: parts.key.slice() });
  const slot = (name) => key('ed25519').method.get(Slots[name]);

  test.each([
    ['calls all keys equal', { pubCmp: () => true }, /compares keys/],
    [
      'writes another private key',
      { privEncode: ({ secret }) => ({ key: der.octetString(secret.toReversed()) }) },
      /writes SPKI, PKCS#8/,
    ],
    ['mixes up raw bytes', { getPubKey: (data) => slot('getPubKey')(data).toReversed() }, /raw bytes/],
    [
      'prints its secret in public',
      { pubPrint: (data) => slot(data.secret ? 'privPrint' : 'pubPrint')(data) },
      /keeps secrets out of public/,
    ],
    [
      'puts its secret in a public JWK',
      {
        jwkEncode: (data, request) =>
          slot('jwkEncode')(data, { ...request, type: data.secret ? 'private' : 'public' }),
      },
      /keeps secrets out of public/,
    ],
    ['prints no line end', { pubPrint: () => 'key' }, /prints whole lines/],
    [
      'crashes on a short key',
      { pubDecode: (parts) => (parts.key[31].toString(), slot('pubDecode')(parts)) },
      /damaged key/,
    ],
    [
      'crashes in checking a bad point',
      { pkeyPublicCheck: (data) => data.variant.curve.Point.fromBytes(data.point) },
      /damaged key/,
    ],
    ['verifies anything', { verify: () => true }, /signs bytes/],
    [
      'ignores the end of a signature',
      {
        verify: (data, request, services) =>
          slot('verify')(data, { ...request, signature: request.signature.subarray(0, 64) }, services),
      },
      /signs bytes/,
    ],
    ['understates its size', { pkeySize: () => 32 }, /signs bytes/],
    ['cannot describe its signatures', { siginfSet: undefined }, /signs ASN.1 items/],
    ['fails its own check', { pkeyCheck: () => key('ed25519').ctrl('none') }, /own checks/],
    [
      'keeps a copy of its secret',
      { privDecode: (parts) => slot('privDecode')(copyOf(parts)), pkeyFree: undefined },
      /zeroes its secrets/,
    ],
    ['always declines to sign', { sign: () => key('x25519').sign('m') }, /signs with some sample/],
    ['always crashes in signing', { sign: () => null.x }, /signs bytes/],
    ['generates one key', { generate: () => slot('setPrivKey')(new Uint8Array(32)) }, /generates keys/],
  ])('%s', async (_, faults, promise) => {
    const pack = altered(shipped('algo-edwards'), (method) =>
      method.pemStr === 'ED25519'
        ? Object.entries(faults).reduce(
            (broken, [name, fault]) => broken.set(Slots[name], fault),
            new KeyMethod(method).copyFrom(method),
          )
        : method,
    );
    const { run } = conformanceTests({
      pack,
      samples: [pem('ed25519')],
      skip: ['ED448', 'X25519', 'X448'],
    }).find(({ name }) => promise.test(name));
    await expect(run()).rejects.toThrow(/^Broken promise: the pack .*ED25519/);
  });

  let remembered;
  test.each([
    [
      'remembers a private key',
      { write: (given) => (remembered ??= given.export({ format: 'raw-private' })).toReversed() },
      /public mine/,
    ],
    [
      'ignores the passphrase',
      { encrypts: true, write: (given) => `x${given.export().replace(/-.*-/g, '')}` },
      /encrypts as mine/,
    ],
    ['writes nothing', { write: () => key('x25519').export({ type: 'pkcs1' }) }, /No sample can be written/],
  ])('has a writer that %s', async (_, format, complaint) => {
    const writes = [{ format: 'mine', help: '' }];
    const pack = definePack({
      name: 'mine',
      register: ({ addFormat }) => addFormat({ name: 'Mine', writes, ...format }),
    });
    const tests = conformanceTests({ pack, otherPacks: algorithms, samples: [pem('ed25519')] });
    await expect(
      Promise.all(
        tests.filter(({ name }) => /declares|secrets out of what/.test(name)).map(({ run }) => run()),
      ),
    ).rejects.toThrow(complaint);
  });

  test('has a method with no sample', async () => {
    await expect(
      conformanceTests({ pack: shipped('algo-edwards'), samples: [pem('ed25519')] })[0].run(),
    ).rejects.toThrow(/X25519 lacks one/);
  });
});
