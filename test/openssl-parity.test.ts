import { createHash, createPublicKey } from 'node:crypto';
import { hex, key, KEY_NAMES, keys, pem, recorded, unarmour } from '#support';

describe.each(KEY_NAMES)('%s, as openssl genpkey made it', (name) => {
  const expected = recorded(name);
  const forms = [
    ['pkcs8', pem(name), () => key(name)],
    ['spki', expected.spki, () => key(name)],
    ['traditional', expected.traditional, () => key(name)],
    ['pkcs1', expected.traditionalPublic, () => key(name).publicKey()],
    ['parameters', expected.parameters, () => key(name)],
  ].filter(([, text]) => text);

  test.each(forms)(
    'writes %s byte for byte, and reads it with or without its label',
    (type, text, source) => {
      expect(source().export({ type })).toBe(text);
      expect(hex(source().export({ type, format: 'der' }))).toBe(hex(unarmour(text)));
      for (const input of [text, unarmour(text)]) {
        const read = type === 'parameters' ? keys.readParameters(input) : keys.readKey(input);
        expect(read.export({ type })).toBe(text);
        expect(type === 'parameters' ? read.equalParameters(key(name)) : read.equals(key(name))).toBe(true);
      }
    },
  );

  test('prints byte for byte', () => {
    expect(key(name).print('private')).toBe(expected.privateText);
    expect(key(name).print('public')).toBe(expected.publicText);
    expect(keys.readKey(expected.spki).print('public')).toBe(expected.publicText);
    if (expected.parametersText) expect(key(name).print('parameters')).toBe(expected.parametersText);
  });

  test('passes its checks, and equals no other key', () => {
    expect(key(name).check()).toBeUndefined();
    expect(key(name).publicKey().check()).toBeUndefined();
    const sameKey = (other) => other.replace(/-(compressed|hybrid)/, '');
    const equal = KEY_NAMES.filter((other) => keys.readKey(recorded(other).spki).equals(key(name)));
    expect(equal).toEqual(KEY_NAMES.filter((other) => sameKey(other) === sameKey(name)));
  });
});

test.each([
  ['rsa-1024', 'RSA', 128, 1024, 80],
  ['rsa-2048', 'RSA', 256, 2048, 112],
  ['rsa-3072', 'RSA', 384, 3072, 128],
  ['rsa-4096', 'RSA', 512, 4096, 152],
  ['rsa-pss', 'RSA-PSS', 256, 2048, 112],
  ['ec-P-224', 'EC', 64, 224, 112],
  ['ec-P-256', 'EC', 72, 256, 128],
  ['ec-P-384', 'EC', 104, 384, 192],
  ['ec-P-521', 'EC', 139, 521, 256],
  ['ed25519', 'ED25519', 64, 256, 128],
  ['ed448', 'ED448', 114, 456, 224],
  ['x25519', 'X25519', 32, 253, 128],
  ['x448', 'X448', 56, 448, 224],
  ['dh-ffdhe2048', 'DH', 256, 2048, 112],
  ['dhx-custom', 'X9.42 DH', 128, 1024, 80],
  ['dsa-2048', 'DSA', 72, 2048, 112],
])('%s has the name, size, bits and strength that OpenSSL gives it', (name, ...figures) => {
  const { algorithm, size, bits, securityBits } = key(name);
  expect([algorithm, size, bits, securityBits]).toEqual(figures);
});

test('the fingerprint is the SHA-256 of the SPKI with a named curve and an uncompressed point', () => {
  const spki = createPublicKey(pem('ec-P-224')).export({ type: 'spki', format: 'der' });
  const explicit = keys.readKey(key('ec-P-224-compressed').export({ curveForm: 'explicit' }));
  expect(explicit.fingerprint()).toBe(createHash('sha256').update(spki).digest('hex'));
});
