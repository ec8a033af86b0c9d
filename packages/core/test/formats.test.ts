import { jest } from '@jest/globals';
import { conformanceTests } from '@keyslot/core/testing';
import { allPacks, definePack, readCertificate } from 'keyslot';
import { coded, failure, fixture, instance, key, keys, pem, recorded } from '#support';

const withFormat = (format, options) =>
  instance({
    ...options,
    packs: [
      ...allPacks,
      definePack({ name: 'mine', register: ({ addFormat }) => addFormat({ name: 'Mine', ...format }) }),
    ],
  });
const declared = (more) => [{ format: 'mine', help: 'my format', ...more }];
const certificate = readCertificate(keys, fixture('signed/leaf.crt'));

test.each([
  ['declares nothing', {}, { type: 'spki' }],
  ['is asked for the public half', { writes: declared() }, { type: 'spki' }],
  ['holds only public keys', { writes: declared({ holds: ['public'] }) }, {}],
])('a writer that %s gets only the public half', (_, format, options) => {
  const own = withFormat({
    ...format,
    write: (given, _options, { plaintext }) => `${given.export()}${plaintext().length}`,
  });
  expect(own.readKey(pem('ed25519')).export({ format: 'mine', ...options })).toBe(
    `${recorded('ed25519').spki}44`,
  );
});

test('a declared format is listed, suggested, and asked for nothing else', () => {
  const write = jest.fn(() => 'x');
  const own = withFormat({ writes: declared({ holds: ['private'] }), write });
  const secret = own.readKey(pem('ed25519'));
  expect(own.outputs()).toContainEqual(
    expect.objectContaining({ format: 'mine', pack: 'mine', encrypts: false }),
  );
  expect(failure(() => secret.export({ format: 'mind' }))).toEqual(
    coded('UNSUPPORTED_FORMAT', /Did you mean "mine"/),
  );
  expect(failure(() => secret.export({ format: 'mine', passphrase: 'p' }))).toEqual(
    coded('UNSUPPORTED_FORMAT', /encrypt/),
  );
  expect(failure(() => secret.publicKey().export({ format: 'mine' }))).toEqual(
    coded('UNSUPPORTED_OPERATION', /private key is needed/),
  );
  expect(write).not.toHaveBeenCalled();
});

test("a format's options are known, and another format's are warned of", () => {
  const warnings = [];
  const own = withFormat(
    { writes: declared({ options: { width: { help: 'w' } } }), write: (_key, { width }) => `${width}` },
    { onWarning: ({ message }) => warnings.push(message) },
  );
  expect(own.readKey(pem('ed25519')).export({ format: 'mine', width: 7 })).toBe('7');
  own.readKey(pem('ed25519')).export({ width: 7 });
  expect(warnings).toEqual(['The option "width" means nothing for the format pem.']);
});

test('a format gets keys and certificates together if it holds them, and otherwise their keys', () => {
  const writeAll = (bundle) => ({
    keys: bundle.keys.map(({ type }) => type),
    certificates: bundle.certificates.length,
  });
  const written = (holds) =>
    withFormat({ writes: declared({ holds, several: true }), writeAll }).exportAll(
      [key('ed448'), certificate],
      { format: 'mine' },
    );
  expect(written(['private', 'certificate'])).toEqual({ keys: ['private'], certificates: 1 });
  expect(written(['private', 'public'])).toEqual({ keys: ['private', 'public'], certificates: 0 });
});

test('exportAll leaves nothing out', () => {
  expect(failure(() => keys.exportAll([key('ed25519'), key('ed448')], { format: 'jwk' })).code).toBe(
    'AMBIGUOUS',
  );
  expect(failure(() => keys.exportAll([key('ed25519'), key('ec-P-256')], { format: 'openssh' })).code).toBe(
    'AMBIGUOUS',
  );
  expect(
    failure(() => keys.exportAll(`${pem('ed25519')}${pem('ed448').slice(0, 60)}`, { format: 'jwks' })).code,
  ).toBe('MALFORMED');
});

test('a JWK Set has each key once, with a kid', () => {
  const { keys: members } = keys.exportAll([key('ed25519'), certificate, key('rsa-1024')], {
    format: 'jwks',
    type: 'spki',
  });
  expect(members).toEqual(
    ['ed25519', 'rsa-1024'].map((name) => ({
      ...key(name).export({ format: 'jwk', type: 'spki' }),
      kid: key(name).thumbprint(),
    })),
  );
});

test.each([() => null.x, async () => 'late'])('a writer that crashes or is async is PACK_FAILED', (write) => {
  expect(failure(() => withFormat({ write }).readKey(pem('ed25519')).export({ format: 'mine' })).code).toBe(
    'PACK_FAILED',
  );
});

test('a key that a format cannot hold is refused as that', () => {
  for (const [format, message] of [
    [{ writes: declared({ algorithms: ['ed25519'] }), write: () => 'written' }, /this one is X25519/],
    [{ writes: declared(), write: () => undefined }, /cannot hold/],
  ]) {
    const write = () => withFormat(format).readKey(pem('x25519')).export({ format: 'mine', allowLoss: true });
    expect(failure(write)).toEqual(coded('UNSUPPORTED_OPERATION', message));
  }
});

test('the lines that a format owns stay together, beside PEM and with CRLF', () => {
  const read = ({ text }) => (text?.startsWith('one\ntwo\n') ? [{ kind: 'public' }] : undefined);
  const own = withFormat({ read, ownsLine: (line) => /^(one|two)$/.test(line) });
  expect(own.read(`one\r\ntwo\r\n${pem('ed25519')}`).map(({ kind }) => kind)).toEqual(['public', 'private']);
});

test('the kit damages samples that are text', async () => {
  const read = ({ text }, context) => {
    if (!text?.startsWith('mine')) return undefined;
    if (text !== 'mine is whole') throw new Error('stray');
    return context.read({ kind: 'json', value: key('ed25519').export({ format: 'jwk' }) });
  };
  const pack = definePack({ name: 'mine', register: ({ addFormat }) => addFormat({ name: 'Mine', read }) });
  const tests = conformanceTests({ pack, otherPacks: allPacks, samples: ['mine is whole'] });
  await expect(tests.find(({ name }) => name.includes('damaged file')).run()).rejects.toThrow(/stray/);
});

test.each([
  [{ format: 'openssh' }, /OPENSSH PRIVATE/],
  [{ format: 'putty' }, /^PuTTY/],
  [{ passphrase: 'p', iterations: 1 }, /ENCRYPTED PRIVATE/],
])("a pack that wraps a shipped format's write gets the text itself: %j", async (options, start) => {
  const seen = [];
  const watched = (format) => ({
    ...format,
    ...(format.write && { write: (...given) => seen[seen.push(format.write(...given)) - 1] }),
  });
  const packs = allPacks.map((pack) => ({
    ...pack,
    register: (host, given) =>
      pack.register({ ...host, addFormat: (each) => host.addFormat(watched(each)) }, given),
  }));
  const wrapped = instance({ packs }).readKey(pem('ed25519'));
  const written = [wrapped.export(options), await wrapped.exportAsync(options)];
  expect(seen.filter(Boolean)).toEqual(written);
  expect(written[0]).toMatch(start);
});
