import { createKeyslot, deferCheck, ensureValid, KeyMethod, Slots } from '@keyslot/core';
import { coded, failure, instance, key, keys, pem, pkcs8Of, recorded } from '#support';

const TOY = '1.3.6.1.4.1.32473.1';
const CHECKS = ['pkeyParamCheck', 'pkeyPublicCheck', 'pkeyCheck'];
const INVALID = coded('INVALID_KEY');

/** Reads one-byte keys of an algorithm whose checks all pass, unless `slots` say otherwise. */
function toy(slots = {}) {
  const own = createKeyslot();
  const codec = { decode: ({ key }) => key, encode: (key) => ({ key }) };
  const method = new KeyMethod({ oid: TOY, pemStr: 'TOY' }).setPrivate(codec).setPublic(codec);
  const passing = Object.fromEntries(CHECKS.map((name) => [name, () => {}]));
  for (const [name, slot] of Object.entries({ ...passing, ...slots })) method.set(Slots[name], slot);
  own.registry.add0(method);
  return (value = 1) => own.readKey(pkcs8Of(TOY, undefined, Uint8Array.of(value)));
}

function* failing() {
  yield;
  ensureValid(false, 'it is slow to tell');
}

test.each([
  ['checkParameters', CHECKS.slice(0, 1)],
  ['checkPublic', CHECKS.slice(0, 2)],
  ['check', CHECKS],
])('%s runs %j', (call, expected) => {
  const ran = [];
  toy(Object.fromEntries(CHECKS.map((name) => [name, () => void ran.push(name)])))()[call]();
  expect(ran).toEqual(expected);
});

test.each([
  ['throws', () => ensureValid(false, 'no'), INVALID],
  ['gives false', () => false, INVALID],
  ['defers a refusal', (_, services) => deferCheck(services, failing()), INVALID],
  ['breaks', (value) => value.absent(), coded('PACK_FAILED')],
  ['is async', async () => false, coded('PACK_FAILED')],
  ['is a generator', failing, coded('PACK_FAILED')],
])('no key passes a check that %s', (_, slot, error) => {
  for (const name of CHECKS) expect(failure(() => toy({ [name]: slot })().check())).toEqual(error);
});

test('what cannot be checked does not pass', async () => {
  const unsupported = coded('UNSUPPORTED_OPERATION');
  for (const name of ['pkeyPublicCheck', 'pkeyCheck'])
    expect(failure(() => toy({ [name]: undefined })().check())).toEqual(unsupported);
  toy({ pkeyParamCheck: undefined })().checkParameters();
  const withParameters = toy({ pkeyParamCheck: undefined, paramDecode: (value) => value })();
  withParameters.check();
  expect(failure(() => withParameters.checkParameters())).toEqual(unsupported);
  await expect(toy()().publicKey().checkAsync('private')).rejects.toEqual(unsupported);
});

describe('keys are equal', () => {
  test.each([
    ['by their encoding', {}],
    ['by a slot', { pubCmp: (a, b) => a[0] === b[0] }],
  ])('%s', (_, slots) => {
    const read = toy(slots);
    expect([read(1).equals(read(1)), read(1).equals(read(2))]).toEqual([true, false]);
  });

  test('only with equal parameters', () => {
    const read = toy({ paramCmp: () => false });
    expect([read().equals(read()), read().equalParameters(read())]).toEqual([false, false]);
  });

  test('only within an algorithm, but across instances', () => {
    const bytes = key('ed25519').export({ format: 'raw-public' });
    const others = [keys.rawKey('X25519', { public: bytes }), instance().readKey(pem('ed25519'))];
    expect(others.map((other) => key('ed25519').equals(other))).toEqual([false, true]);
    expect(others.map((other) => key('ed25519').equalParameters(other))).toEqual([false, true]);
  });

  test('but a key is never equal to its parameters', () => {
    const parameters = () => keys.readParameters(recorded('dsa-1024').parameters);
    expect([
      parameters().equals(parameters()),
      parameters().equals(key('dsa-1024')),
      key('dsa-1024').equals(parameters()),
    ]).toEqual([true, false, false]);
  });
});
