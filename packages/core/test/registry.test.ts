import {
  createKeyslot,
  definePack,
  defineSlot,
  defineToken,
  KeyMethod,
  MethodFlags,
  Services,
  Slots,
} from '@keyslot/core';
import rsa from '@keyslot/algo-rsa';
import { coded, failure, instance, key, pem, recorded, spkiOf } from '#support';

const OID = '1.3.6.1.4.1.32473.1';
const method = (id, pemStr = `M${id}`) => new KeyMethod({ id, pemStr });
const packOf = (name, register) => definePack({ name, register });
const bare = () =>
  new KeyMethod({ oid: OID, pemStr: 'BARE' }).setPublic({
    decode: (parts) => parts.key,
    encode: (data) => ({ key: data }),
  });

describe('KeyMethod', () => {
  test('getInfo gives its identity', () => {
    const info = new KeyMethod({ id: 7, flags: MethodFlags.SIGPARAM_NULL, pemStr: 'X', info: 'x' }).getInfo();
    expect(info).toEqual({ id: 7, baseId: 7, flags: 6, pemStr: 'X', info: 'x' });
  });

  test('an id derived from an OID is stable and clear of every NID', () => {
    const idOf = (oid) => new KeyMethod({ oid, pemStr: 'X' }).id;
    expect(idOf(OID)).toBe(idOf(OID));
    expect(idOf(OID)).not.toBe(idOf(`${OID}.1`));
    expect(idOf(OID)).toBeGreaterThan(2 ** 31);
  });

  test.each([
    { pemStr: 'X' },
    { id: 1 },
    { oid: 'rsa', pemStr: 'X' },
    { id: 1, pemStr: 'A\nB' },
    { id: 1, baseId: 2, flags: 1, pemStr: 'X' },
  ])('refuses the identity %j', (options) => {
    expect(failure(() => new KeyMethod(options)).code).toBe('INVALID_ARGUMENT');
  });

  test('copyFrom replaces every slot and keeps the identity', () => {
    const source = key('rsa-2048').method;
    const copy = method(9000)
      .setGetPubKey(() => new Uint8Array())
      .copyFrom(source);
    expect(copy.slotNames).toEqual(source.slotNames);
    expect(copy.get(Slots.pubDecode)).toBe(source.get(Slots.pubDecode));
    expect(copy.getInfo()).toMatchObject({
      id: 9000,
      baseId: 9000,
      flags: MethodFlags.DYNAMIC,
      pemStr: 'M9000',
    });
  });

  test('free drops slots only until the method is registered, which also freezes it', () => {
    const [loose, registered] = [bare(), bare()];
    createKeyslot().registry.add0(registered);
    loose.free();
    registered.free();
    expect([loose.slotNames, registered.slotNames]).toEqual([[], ['pubDecode', 'pubEncode']]);
    expect(failure(() => registered.setFree(() => {})).code).toBe('LOCKED');
  });

  test('a misspelt or mistyped slot is refused at once', () => {
    expect(failure(() => bare().setPublic({ decod() {} })).message).toMatch(/Did you mean "decode"/);
    expect(failure(() => bare().setFree('no')).code).toBe('INVALID_ARGUMENT');
  });

  test('a key whose method has only the basic slots degrades as OpenSSL does', () => {
    const keys = createKeyslot();
    keys.registry.add0(bare());
    const [a, b] = [1, 2].map((byte) => keys.readKey(spkiOf(OID, undefined, Uint8Array.of(byte))));
    expect([a.size, a.bits, a.securityBits]).toEqual([0, 0, 0]);
    expect(a.print('public', { indent: 2 })).toBe('  Public Key algorithm "BARE" unsupported\n');
    expect([a.equals(a.publicKey()), a.equals(b)]).toEqual([true, false]);
    for (const use of [
      () => a.check(),
      () => a.ctrl('defaultDigest'),
      () => a.export({ format: 'raw-public' }),
    ]) {
      expect(failure(use).code).toBe('UNSUPPORTED_OPERATION');
    }
  });

  test('defineSlot makes a slot that key.call runs', () => {
    const byteAt = defineSlot('acme.byteAt');
    const keys = createKeyslot();
    keys.registry.add0(bare().set(byteAt, (data, index) => data[index]));
    expect(keys.readKey(spkiOf(OID, undefined, Uint8Array.of(4, 5))).call(byteAt, 1)).toBe(5);
    expect(failure(() => key('ed25519').call(byteAt, 1)).code).toBe('UNSUPPORTED_OPERATION');
  });
});

describe('Registry', () => {
  test('lists the standard tier, then the application tier, each by id, with aliases and shadowed entries', () => {
    const { registry } = createKeyslot({ packs: [rsa] });
    registry.add0(method(50));
    registry.add0(method(6, 'RSA'));
    expect([...registry].map(({ id }) => id)).toEqual([6, 19, 912, 6, 50]);
    expect([registry.getCount(), registry.get0(4).id, registry.get0(5), registry.get0(-1)]).toEqual([
      5,
      50,
      undefined,
      undefined,
    ]);
    expect(registry.get0(1).getInfo()).toEqual({
      id: 19,
      baseId: 6,
      flags: 3,
      pemStr: undefined,
      info: undefined,
    });
  });

  test.each([
    [19, '2.5.8.1.1', 'RSA'],
    [912, '1.2.840.113549.1.1.10', 'RSA-PSS'],
    [28, '1.2.840.113549.1.3.1', 'DH'],
    [920, '1.2.840.10046.2.1', 'X9.42 DH'],
    [66, '1.3.14.3.2.13', 'DSA'],
    [67, '1.3.14.3.2.12', 'DSA'],
    [70, '1.3.14.3.2.27', 'DSA'],
    [113, '1.2.840.10040.4.3', 'DSA'],
    [1172, '1.2.156.10197.1.301', 'EC'],
    [1034, '1.3.101.110', 'X25519'],
    [1088, '1.3.101.113', 'ED448'],
  ])('finds %i and %s as %s', (id, oid, name) => {
    const { registry } = instance();
    expect(
      [registry.find(id), registry.findOid(oid), registry.findStr(name.toLowerCase())].map(
        ({ pemStr }) => pemStr,
      ),
    ).toEqual([name, name, name]);
  });

  test('no match is undefined, and names match whole', () => {
    const { registry } = instance();
    expect([registry.find(1), registry.findOid(OID), registry.findStr('RS')]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('the application tier wins at each hop, and when reading', () => {
    const keys = createKeyslot({ packs: [rsa] });
    keys.readKey(pem('rsa-2048'));
    const shadow = new KeyMethod({ id: 6, oid: '1.2.840.113549.1.1.1', pemStr: 'RSA' })
      .copyFrom(keys.registry.find(6))
      .setSecurityBits(() => 1);
    keys.registry.add0(shadow);
    expect(keys.registry.find(19)).toBe(shadow);
    expect(keys.registry.findStr('rsa')).toBe(shadow);
    expect(keys.readKey(recorded('rsa-2048').traditional).securityBits).toBe(1);
    expect(keys.readKey(pem('rsa-2048')).equals(key('rsa-2048'))).toBe(true);
  });

  test('a duplicate in one tier names both owners', () => {
    const rival = packOf('rival', ({ registry }) => registry.add0(method(6)));
    expect(failure(() => createKeyslot({ packs: [rsa, rival] }))).toEqual(
      coded('DUPLICATE_METHOD', /rival.*@keyslot\/algo-rsa/),
    );
  });

  test('aliases chain, and a cycle is refused', () => {
    const { registry } = createKeyslot({ packs: [rsa] });
    registry.addAlias({ id: 100, base: 19 });
    expect(registry.find(100).pemStr).toBe('RSA');
    expect(failure(() => registry.addAlias({ id: 6, base: 100 })).message).toMatch(/back to itself/);
    expect(failure(() => registry.addAlias({ id: 101, base: 101 })).message).toMatch(/back to itself/);
    expect(failure(() => registry.addAlias({ id: 102, base: 'NONE' })).code).toBe('INVALID_ARGUMENT');
  });

  test("an engine's method wins only where engines are consulted, and is not enumerated", () => {
    const keys = createKeyslot({ packs: [rsa] });
    const own = method(6, 'RSA').copyFrom(keys.registry.find(6));
    const engine = { name: 'hsm', methods: [own] };
    keys.registry.addEngine(engine);
    for (const query of [{ id: 19 }, { name: 'rsa' }, { oid: '2.5.8.1.1' }]) {
      expect(keys.registry.findWithEngine(query).method).toBe(own);
      expect(keys.registry.findWithEngine(query).engine).toBe(engine);
    }
    expect(keys.registry.findWithEngine({ id: 912 }).engine).toBeUndefined();
    expect(keys.registry.find(6)).not.toBe(own);
    expect(keys.registry.getCount()).toBe(3);
    expect(keys.readKey(pem('rsa-2048')).method).toBe(own);
  });

  test('lock refuses every later change, and reading goes on', () => {
    const keys = createKeyslot({ packs: [rsa] });
    keys.registry.lock();
    const changes = [
      () => keys.registry.add0(method(1)),
      () => keys.registry.addAlias({ id: 1, base: 6 }),
      () => keys.registry.addEngine({ name: 'late', methods: [] }),
      () => keys.provide(Services.random, () => new Uint8Array()),
    ];
    expect(changes.map((change) => failure(change).code)).toEqual(Array(4).fill('LOCKED'));
    expect(keys.readKey(pem('rsa-2048')).bits).toBe(2048);
  });
});

describe('packs and services', () => {
  test('instances share nothing, with each other or with the global container', async () => {
    const { container } = await import('tsyringe');
    createKeyslot({ packs: [rsa] });
    expect(createKeyslot().registry.getCount()).toBe(0);
    expect(container.isRegistered(Services.limits.id)).toBe(false);
  });

  test('a pack that throws is named, and leaves nothing registered', () => {
    let seen;
    const broken = packOf('broken', ({ registry }) => {
      seen = registry;
      registry.add0(method(1));
      throw new Error('no licence');
    });
    expect(failure(() => createKeyslot({ packs: [rsa, broken] }))).toEqual(
      coded('CONFIG', /broken.*no licence/),
    );
    expect([...seen].map(({ id }) => id)).toEqual([6, 19, 912]);
  });

  test.each([
    [{ packs: [definePack({ name: 'future', apiVersion: 2, register() {} })] }, /future.*version "2"/],
    [{ packs: [packOf('slow', async () => {})] }, /must not be async/],
    [{ packs: ['@keyslot/algo-rsa'] }, /packs\[0\] is not a pack/],
    [{ pack: [] }, /Did you mean "packs"/],
    [{ policy: { minSecurityBit: 1 } }, /Did you mean "minSecurityBits"/],
    [{ limits: { maxDepth: '3' } }, /whole number/],
  ])('refuses bad options (%#)', (options, message) => {
    expect(failure(() => createKeyslot(options))).toEqual(coded('CONFIG', message));
  });

  test('replacing a service changes behaviour, also after it has been used', () => {
    const keys = instance();
    keys.readKey(pem('rsa-2048'));
    keys.provide(Services.limits, { ...keys.resolve(Services.limits), maxRsaModulusBits: 1024 });
    expect(failure(() => keys.readKey(pem('rsa-2048'))).code).toBe('LIMIT');
  });

  test('a pack can provide a service to a later one', () => {
    const region = defineToken('acme.region');
    let seen;
    createKeyslot({
      packs: [
        packOf('a', ({ provide }) => provide(region, 'eu')),
        packOf('b', ({ resolve }) => (seen = resolve(region))),
      ],
    });
    expect(seen).toBe('eu');
  });

  test("a slot's own exception becomes a KeyslotError that does not quote it", () => {
    const keys = createKeyslot();
    keys.registry.add0(bare().set(Slots.pubDecode, () => BigInt('secret')));
    const error = failure(() => keys.readKey(spkiOf(OID, undefined, Uint8Array.of(1))));
    expect(error.code).toBe('PACK_FAILED');
    expect(error.message).not.toMatch(/secret/);
  });
});
