import { sign } from 'node:crypto';
import { jest } from '@jest/globals';
import { allPacks, createCertificate, definePack } from 'keyslot';
import { coded, failure, instance, key, keys, pem, recorded } from '#support';

const remote =
  (name) =>
  ({ data, options }) =>
    sign(options.digest ?? null, data, pem(name));
const external = (name, signer = remote(name), options = undefined) =>
  keys.externalKey(recorded(name).spki, signer, options);

test.each(['rsa-2048', 'ec-P-384', 'ed25519'])(
  'an external %s key signs bytes and certificates, and no other key does',
  async (name) => {
    const signer = jest.fn(remote(name));
    const held = external(name, signer);
    await key(name).verify('m', await held.sign('m'));
    await (await createCertificate(instance(), { key: held, subject: 'CN=a' })).verify(key(name));
    await key(name).sign('m');
    await expect(held.publicKey().sign('m')).rejects.toEqual(
      coded('UNSUPPORTED_OPERATION', /private key is needed/),
    );
    expect([held.type, held.external, held.publicKey().external, signer.mock.calls.length]).toEqual([
      'private',
      true,
      false,
      2,
    ]);
  },
);

test('only its public half can be written', async () => {
  const held = external('rsa-2048');
  const elsewhere = coded('UNSUPPORTED_OPERATION', /held elsewhere/);
  for (const options of [
    {},
    { type: 'pkcs1' },
    { type: 'traditional' },
    { format: 'jwk' },
    { format: 'jwks' },
    { format: 'openssh' },
    { passphrase: 'p' },
  ])
    expect(failure(() => held.export(options))).toEqual(elsewhere);
  expect([failure(() => held.print('private')), failure(() => held.toKeyObject())]).toEqual([
    elsewhere,
    elsewhere,
  ]);
  await expect(held.toCryptoKey()).rejects.toEqual(elsewhere);
  expect(held.export({ type: 'spki' })).toBe(recorded('rsa-2048').spki);
  held.check();
});

test('what the signer gives is verified, against data that it cannot change', async () => {
  const changing = (request) => (request.data.fill(0), remote('ed25519')(request));
  for (const signer of [remote('ed448'), changing])
    await expect(external('ed25519', signer).sign('m')).rejects.toEqual(
      coded('BAD_SIGNATURE', /signer's answer/),
    );
  await expect(external('ed25519', () => Promise.reject(new Error('down'))).sign('m')).rejects.toMatchObject({
    code: 'PACK_FAILED',
    message: expect.stringMatching(/^The external key's signer failed/),
    cause: { message: 'down' },
  });
  expect(failure(() => external('x25519')).code).toBe('UNSUPPORTED_OPERATION');
});

test('freeing it tells the holder, once signing has ended', async () => {
  const onFree = jest.fn();
  const held = external('ed25519', undefined, { onFree });
  const signing = held.sign('m');
  held.free();
  expect(onFree).not.toHaveBeenCalled();
  await signing;
  expect(onFree).toHaveBeenCalledTimes(1);
});

describe('a store', () => {
  const open = jest.fn(async (uri, { passphrase, externalKey, read }) => {
    if (uri === 'vault:public') return read(recorded('ed25519').spki);
    if (uri === 'vault:none') return [];
    if (String(Buffer.from(await passphrase())) !== '1234') throw new Error('wrong');
    return [{ kind: 'private', key: externalKey(recorded('ed25519').spki, remote('ed25519')) }];
  });
  const vault = definePack({
    name: 'vault',
    register: ({ addStore }) => addStore({ scheme: 'vault', open }),
  });
  const own = instance({ packs: [...allPacks, vault] });

  test('opens its URIs, and the PIN is asked for only when it wants it', async () => {
    const passphrase = jest.fn(() => '1234');
    expect((await own.openKey('vault:public', { passphrase })).type).toBe('public');
    expect(passphrase).not.toHaveBeenCalled();
    await key('ed25519').verify('m', await (await own.openKey('VAULT:key', { passphrase })).sign('m'));
  });

  test.each([
    ['vault:none', {}, 'NOT_FOUND'],
    ['vault:key', { passphrase: ['1', '2'] }, 'INVALID_ARGUMENT'],
    ['vault:public', { type: 'private' }, 'NOT_FOUND'],
    ['vualt:key', {}, 'UNSUPPORTED_FORMAT'],
    [pem('ed25519'), {}, 'INVALID_ARGUMENT'],
  ])('%#: refuses with its reason', (uri, options, code) =>
    expect(own.openKey(uri, options)).rejects.toEqual(coded(code)),
  );

  test('is never reached by reading text', async () => {
    open.mockClear();
    expect(failure(() => own.readKey('vault:public')).code).toBe('UNSUPPORTED_FORMAT');
    await expect(own.unlockKey('vault:key', '1234')).rejects.toEqual(coded('UNSUPPORTED_FORMAT'));
    expect(open).not.toHaveBeenCalled();
  });

  test('has its scheme to itself, and a missing one names its package', async () => {
    expect(failure(() => instance({ packs: [vault, vault] })).code).toBe('DUPLICATE_METHOD');
    await expect(keys.openKey('pkcs11:token=a')).rejects.toMatchObject({ pack: '@keyslot/store-pkcs11' });
  });
});
