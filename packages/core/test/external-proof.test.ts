import { sign } from 'node:crypto';
import { jest } from '@jest/globals';
import { KeyslotError, Slots } from 'keyslot';
import { coded, instance, keys, pem, recorded } from '#support';

const signerOf = (name) => jest.fn(({ data, options }) => sign(options.digest ?? null, data, pem(name)));
const { spki } = recorded('ec-P-256');

test.each(['rsa-2048', 'ec-P-384', 'ed25519'])(
  'checkAsync has a %s key sign a fresh challenge',
  async (name) => {
    const signer = signerOf(name);
    const held = keys.externalKey(recorded(name).spki, signer);
    await held.checkAsync('public');
    await held.checkAsync();
    await held.checkAsync('private');
    const challenges = signer.mock.calls.map(([{ data }]) => Buffer.from(data).toString());
    const challenge = expect.stringMatching(/^Keyslot proof of possession [\da-f]{64}$/);
    expect([...new Set(challenges)]).toEqual([challenge, challenge]);
  },
);

test.each([
  ['holds another key', signerOf('ec-secp256k1')],
  ['fails', () => Promise.reject(new Error('down'))],
  ['calls the key bad', () => Promise.reject(new KeyslotError('INVALID_KEY', 'No.'))],
  ['gives nothing', () => undefined],
])('a signer that %s proves nothing, either way', async (_, signer) => {
  const held = keys.externalKey(spki, signer);
  await expect(held.checkAsync()).rejects.toEqual(coded('PACK_FAILED'));
  expect(keys.audit([held])).toHaveLength(1);
});

test('a key whose pack has no checks is proved too', async () => {
  const own = instance();
  own.registry.extend('EC', (method) =>
    method.set(Slots.pkeyPublicCheck, undefined).set(Slots.pkeyCheck, undefined),
  );
  await own.externalKey(spki, signerOf('ec-P-256')).checkAsync();
  await expect(own.externalKey(spki, signerOf('ec-secp256k1')).checkAsync()).rejects.toEqual(
    coded('PACK_FAILED', /did not prove/),
  );
});

test('check warns, and audit cannot judge, until the key or a copy has signed', async () => {
  const onWarning = jest.fn();
  const own = instance({ onWarning });
  const held = own.externalKey(spki, signerOf('ec-P-256'));
  held.check();
  expect(own.audit([held])).toEqual([{ index: 0, error: coded('UNSUPPORTED_OPERATION', /checkAsync/) }]);
  await keys.readKey(held).sign('m');
  held.check();
  expect([own.audit([held]), keys.audit([held])]).toEqual([[], []]);
  expect(onWarning.mock.calls).toEqual([[expect.objectContaining({ code: 'unverified' })]]);
});

test('a copy keeps onFree waiting while it signs, and never reaches the signer after free', async () => {
  const [signer, onFree] = [signerOf('ec-P-256'), jest.fn()];
  const held = keys.externalKey(spki, signer, { onFree });
  const copy = instance().readKey(held);
  const copies = [copy, instance().readKey(copy), keys.readKey(copy), held.withoutMarks()];
  const signing = copy.sign('m');
  held.free();
  expect(onFree).not.toHaveBeenCalled();
  await Promise.all(copies.map((each) => expect(each.sign('m')).rejects.toEqual(coded('KEY_FREED'))));
  await signing;
  await expect(copy.checkAsync()).rejects.toEqual(coded('KEY_FREED'));
  expect([signer.mock.calls.length, onFree.mock.calls.length]).toEqual([1, 1]);
});
