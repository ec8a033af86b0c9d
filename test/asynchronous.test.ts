import { constants, createPublicKey, verify } from 'node:crypto';
import { der, DerReader, tasks } from '@keyslot/core';
import { fromDER, ObjectIdentifier } from 'asn1js';
import fc from 'fast-check';
import { readCertificate, Services, webCryptoPlatform } from 'keyslot';
import {
  armour,
  coded,
  fieldsOf,
  fixture,
  hex,
  instance,
  key,
  keys,
  pem,
  recorded,
  SEED,
  unarmour,
} from '#support';

/** Whether the event loop had a turn before the work ended. */
async function letsOthersRun(work) {
  let hasTurned = false;
  const immediate = setImmediate(() => (hasTurned = true));
  await work();
  clearImmediate(immediate);
  return hasTurned;
}

test('slow work lets the event loop run, and a quick signature stays on the thread', async () => {
  const [rsa, ed25519, dh] = ['rsa-4096', 'ed25519', 'dh-custom'].map(key);
  const jobs = [
    () => rsa.sign('m'),
    () => rsa.publicKey().checkAsync(),
    () => dh.checkAsync(),
    () => ed25519.exportAsync({ passphrase: 'p', iterations: 5000 }),
    () => ed25519.exportAsync({ format: 'openssh', passphrase: 'p', rounds: 1 }),
    () => keys.unlock(fixture('ssh/locked-aes256-ctr'), 'sesame'),
    () => keys.unlock(fixture('encrypted/legacy.p12'), 'sesame'),
    () => ed25519.sign('m'),
  ];
  const turned = [];
  for (const job of jobs) turned.push(await letsOthersRun(job));
  expect(turned).toEqual([...Array(7).fill(true), false]);
});

test.each([
  ['ec-P-256', {}],
  ['ec-P-256', { dsaEncoding: 'ieee-p1363' }],
  ['rsa-2048', {}],
  ['rsa-2048', { padding: 'pss', saltLength: 20 }],
])(
  "a %s key's first use, which skips importing it, agrees with its later ones: %j",
  async (name, options) => {
    const signer = key(name);
    const theirs = {
      key: pem(name),
      ...options,
      padding: options.padding && constants.RSA_PKCS1_PSS_PADDING,
    };
    for (const signature of [await signer.sign('m', options), await signer.sign('m', options)]) {
      expect(verify('sha256', Buffer.from('m'), theirs, signature)).toBe(true);
      for (const messages of [
        ['m', 'x'],
        ['x', 'm'],
      ]) {
        const [half, verdicts] = [signer.publicKey(), []];
        for (const message of messages)
          verdicts.push(
            await half.verify(message, signature, options).then(
              () => 'm',
              ({ code }) => code,
            ),
          );
        expect(verdicts).toEqual(messages.map((message) => (message === 'm' ? 'm' : 'BAD_SIGNATURE')));
      }
    }
  },
);

test.each(['rsa-2048', 'rsa-3072', 'ec-P-384'])(
  'many %s signatures at once are each right, and a bad one is refused',
  async (name) => {
    const signer = key(name);
    const signatures = await Promise.all(Array.from({ length: 60 }, (_, i) => signer.sign(`m${i}`)));
    expect(
      signatures.filter((each, i) =>
        verify('sha256', Buffer.from(`m${i}`), createPublicKey(pem(name)), each),
      ),
    ).toHaveLength(60);
    const verdicts = await Promise.allSettled(
      signatures.map((each, i) => signer.verify(`m${i % 2 ? i : ''}`, each)),
    );
    expect(verdicts.map(({ reason }) => reason?.code)).toEqual(
      signatures.map((_, i) => (i % 2 ? undefined : 'BAD_SIGNATURE')),
    );
  },
);

test.each([[[]], [[[Services.platform, webCryptoPlatform()]]]])(
  'checkAsync gives the verdict of check (%#)',
  async (services) => {
    const own = instance({ services });
    await own.readKey(pem('dsa-1024')).checkAsync();
    const fields = fieldsOf(unarmour(recorded('dsa-1024').traditional));
    for (const [at, message] of [
      [3, /order q/],
      [4, /subgroup/],
      [5, /does not give/],
    ]) {
      const bad = own.readKey(
        armour('DSA PRIVATE KEY', der.encode(der.sequence(...fields.with(at, der.integer(2n ** 100n))))),
      );
      await expect(bad.checkAsync()).rejects.toEqual(coded('INVALID_KEY', message));
      expect(() => bad.check()).toThrow(message);
    }
  },
);

test('an asynchronous export takes its key and options as they were, and loads 3DES where it must', async () => {
  const own = instance({ services: [[Services.platform, webCryptoPlatform()]] });
  const parts = [own.readKey(pem('ec-P-256')), readCertificate(own, fixture('signed/ca.crt'))];
  const options = { format: 'pkcs12', legacy: true, passphrase: Buffer.from('sesame') };
  expect(() => own.exportAll(parts, options)).toThrow(/exportAllAsync/);
  const writing = own.exportAllAsync(parts, options);
  options.passphrase.fill(0);
  parts[0].free();
  expect((await keys.unlockKey(await writing, 'sesame')).export()).toBe(pem('ec-P-256'));
});

test("a step's failure is thrown inside its task", async () => {
  function* task() {
    try {
      return yield* tasks.either(
        () => JSON.parse('{'),
        async () => JSON.parse('{'),
      );
    } catch {
      return 'caught';
    }
  }
  expect([tasks.runNow(task()), await tasks.run(task())]).toEqual(['caught', 'caught']);
});

test("object identifiers are asn1js's", () => {
  const arcs = fc.array(fc.bigInt(0n, 2n ** 70n), { minLength: 1, maxLength: 9 });
  fc.assert(
    fc.property(arcs, fc.uint8Array({ maxLength: 6 }), (rest, content) => {
      const text = `2.${rest.join('.')}`;
      expect(hex(der.encode(der.oid(text)))).toBe(
        hex(new ObjectIdentifier({ value: text, strict: true }).toBER()),
      );
      const element = Uint8Array.of(6, content.length, ...content);
      const { offset, result } = fromDER(element);
      const read = () => new DerReader(element, 'OID').oid();
      if (offset === -1) expect(read).toThrow(/damaged/);
      else expect(read()).toBe(result.getValue());
    }),
    { seed: SEED, numRuns: 2000 },
  );
});
