import fc from 'fast-check';
import { key, KEY_NAMES, keys, SEED } from '#support';

const everyKey = () => true;
const named = (pattern) => (name) => pattern.test(name);
const hasJwk = named(/^(rsa-(\d|e)|ec-(P-(256|384|521)|secp)|ed|x\d|ml-dsa)/);
const hasSsh = named(/^(rsa-(\d{4}|e)|ec-P-(256|384|521)|ed25519)/);
const hasTraditional = named(/^(rsa-(\d|e)|ec|dsa)/);
const hasRaw = named(/^(ec|ed|x\d|ml-|slh-)/);

const FORMS = [
  [{ type: 'pkcs8' }, everyKey],
  [{ type: 'pkcs8', format: 'der' }, everyKey],
  [{ type: 'traditional' }, everyKey],
  [{ type: 'traditional', format: 'der' }, everyKey],
  [{ passphrase: 'é', iterations: 2 }, everyKey],
  [{ passphrase: 'é', iterations: 2, format: 'der' }, everyKey],
  [{ passphrase: 'é', type: 'traditional' }, hasTraditional],
  [{ pointForm: 'compressed', curveForm: 'explicit' }, named(/^ec/)],
  [{ format: 'jwk' }, hasJwk],
  [{ format: 'openssh' }, hasSsh],
  [{ format: 'openssh', passphrase: 'é', rounds: 1 }, hasSsh],
  [{ format: 'raw-private' }, hasRaw],
];
const formsFor = (name) => FORMS.filter(([, holds]) => holds(name)).map(([options]) => options);

async function through(source, options) {
  const format = options.format === 'raw-private' && source.type === 'public' ? 'raw-public' : options.format;
  const written = source.export({ ...options, format });
  return format?.startsWith('raw')
    ? keys.rawKey(source.algorithm, { [source.type]: written, curve: source.details.curve })
    : keys.unlockKey(written, 'é', { strict: true });
}

const secretOf = (source) => source.export({ canonical: true });

test.each(KEY_NAMES)('%s comes back the same from every format that can hold it', async (name) => {
  for (const options of formsFor(name)) {
    expect([options, secretOf(await through(key(name), options))]).toEqual([options, secretOf(key(name))]);
    if (options.passphrase) continue;
    const half = await through(key(name).publicKey(), {
      ...options,
      type: options.type === 'pkcs8' ? 'spki' : options.type,
    });
    expect([options, half.type, half.equals(key(name))]).toEqual([options, 'public', true]);
  }
});

test('any scalar, however short, survives any chain of formats', async () => {
  const kinds = [
    ['ec-P-256', 31],
    ['ec-P-521', 65],
    ['ed25519', 32],
    ['x448', 56],
  ];
  const sample = fc
    .constantFrom(...kinds)
    .chain(([name, length]) =>
      fc.tuple(
        fc.constant(name),
        fc.uint8Array({ minLength: name.startsWith('ec') ? 1 : length, maxLength: length, size: 'max' }),
        fc.array(fc.constantFrom(...formsFor(name)), { maxLength: 4 }),
      ),
    );
  await fc.assert(
    fc.asyncProperty(sample, async ([name, scalar, chain]) => {
      fc.pre(scalar.some(Boolean));
      const start = keys.rawKey(key(name).algorithm, { private: scalar, curve: key(name).details.curve });
      let current = start;
      for (const options of chain) current = await through(current, options);
      expect(secretOf(current)).toBe(secretOf(start));
    }),
    { seed: SEED, numRuns: 60 },
  );
});
