import { createHash, privateEncrypt, sign, verify } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { ed448 } from '@noble/curves/ed448.js';
import {
  createCertificate,
  definePack,
  KeyMethod,
  Services,
  signFile,
  Slots,
  verifyFile,
  allPacks,
  webCryptoPlatform,
} from 'keyslot';
import { coded, folderWith, instance, key, keys, pem } from '#support';

const DATA = Buffer.from(Array.from({ length: 70_000 }, (_, i) => (i * 7) % 251));
const OTHER = Buffer.concat([DATA, Buffer.of(0)]);

/** One buffer serves every chunk. */
async function* chunked(data = DATA, size = 4099) {
  const buffer = Buffer.alloc(size);
  for (let at = 0; at < data.length; at += size)
    yield buffer.subarray(0, data.copy(buffer, 0, at, at + size));
}
const small = (options) => instance({ limits: { maxInputBytes: 10_000 }, ...options });
const on = (platform, make = small) => make({ services: [[Services.platform, platform]] });

describe.each([
  ['rsa-2048', {}, 'sha256'],
  ['rsa-2048', { padding: 'pss', digest: 'sha512' }, 'sha512', { padding: 6 }],
  ['rsa-pss-mixed', {}],
  ['ec-P-256', {}, 'sha256'],
  ['ec-P-384', { dsaEncoding: 'ieee-p1363', digest: 'sha3-256' }, 'sha3-256', { dsaEncoding: 'ieee-p1363' }],
  ['dsa-2048', {}, 'sha256'],
  ['ec-SM2', { signerId: 'me' }],
])('%s with %j', (name, options, digest = undefined, theirs = undefined) => {
  const own = small().readKey(pem(name));

  test('signs and verifies a stream that is longer than maxInputBytes', async () => {
    const signature = await own.sign(chunked(), options);
    await own.verify(DATA, signature, options);
    if (digest) expect(verify(digest, DATA, { key: pem(name), ...theirs }, signature)).toBe(true);
    const ofBytes = await own.sign(DATA, options);
    for (const verifier of [own, on(webCryptoPlatform()).readKey(pem(name))]) {
      await verifier.verify(chunked(), ofBytes, options);
      await expect(verifier.verify(chunked(OTHER), ofBytes, options)).rejects.toEqual(coded('BAD_SIGNATURE'));
    }
  });
});

test('without a platform that streams, ECDSA hashes by itself and RSA gathers', async () => {
  const signature = await on(webCryptoPlatform()).readKey(pem('ec-P-256')).sign(chunked());
  expect(verify('sha256', DATA, pem('ec-P-256'), signature)).toBe(true);
  const gathered = await on(webCryptoPlatform(), instance).readKey(pem('rsa-2048')).sign(chunked());
  expect(Buffer.from(gathered)).toEqual(sign('sha256', DATA, pem('rsa-2048')));
  await expect(
    on({ name: 'FIPS', isExclusive: () => true })
      .readKey(pem('ec-P-256'))
      .sign(chunked()),
  ).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
});

describe.each(['rsa-2048', 'ed25519'])('%s takes', (name) => {
  const expected = (data) => sign(name === 'ed25519' ? null : 'sha256', data, pem(name));
  const path = join(folderWith({ data: DATA }), 'data');
  test.each(
    [
      ['a generator', chunked],
      ['a Blob', () => new Blob([DATA])],
      ['a ReadableStream', () => new Blob([DATA]).stream()],
      [
        'one that cannot be iterated',
        (stream = new Blob([DATA]).stream()) => ({ getReader: () => stream.getReader() }),
      ],
      ['a file', () => createReadStream(path)],
      ['empty chunks and ArrayBuffers', () => Readable.from([Buffer.alloc(0), new Uint8Array(DATA).buffer])],
    ].map(([title, open]) => [title, () => open()]),
  )('%s', async (_, open) => {
    expect(Buffer.from(await key(name).sign(open()))).toEqual(expected(DATA));
  });

  test('long bytes, which the caller may change at once', async () => {
    const long = Buffer.alloc(2 ** 23 + 1, 1);
    const [wanted, signing] = [expected(long), small().readKey(pem(name)).sign(long)];
    long.fill(2);
    expect(Buffer.from(await signing)).toEqual(wanted);
  });
});

test('what cannot be gathered names the formats that hash first', async () => {
  await expect(small().readKey(pem('ed25519')).sign(chunked())).rejects.toEqual(
    coded('LIMIT', /ssh or cms.*maxInputBytes/),
  );
});

test('a stream that fails, gives text or is spent signs nothing', async () => {
  const own = key('ec-P-256');
  async function* failing() {
    yield DATA;
    throw new Error('secret');
  }
  await expect(own.sign(failing())).rejects.toEqual(coded('IO', /^(?!.*secret)/));
  await expect(own.sign(createReadStream(join(folderWith(), 'none')))).rejects.toEqual(coded('IO'));
  await expect(own.sign(Readable.from(['text']))).rejects.toEqual(coded('INVALID_ARGUMENT'));
  for (const source of [chunked(), Readable.from([DATA]), new Blob([DATA]).stream()]) {
    await own.sign(source);
    await expect(own.sign(source)).rejects.toEqual(coded('INVALID_ARGUMENT', /already/));
  }
});

test('a stream that a failed or a concurrent call has begun is not taken for the whole', async () => {
  for (const source of [chunked(), new Blob([DATA]).stream(), Readable.from([DATA, DATA])]) {
    await expect(small().readKey(pem('ed25519')).sign(source)).rejects.toEqual(coded('LIMIT'));
    await expect(key('ec-P-256').sign(source)).rejects.toEqual(coded('INVALID_ARGUMENT', /already/));
  }
  const shared = chunked();
  const [first, second] = await Promise.allSettled([
    key('rsa-2048').sign(shared),
    key('rsa-2048').sign(shared),
  ]);
  expect([verify('sha256', DATA, pem('rsa-2048'), first.value), second.reason.code]).toEqual([
    true,
    'INVALID_ARGUMENT',
  ]);
});

test('a file that is never read is closed', async () => {
  const file = createReadStream(join(folderWith(), 'none'));
  await expect(key('rsa-2048').verify(file, new Uint8Array(3))).rejects.toEqual(coded('BAD_SIGNATURE'));
  expect(file.destroyed).toBe(true);
});

describe('a key that is held elsewhere', () => {
  const DIGEST_INFO = Buffer.from('3031300d060960864801650304020105000420', 'hex');
  const byDigest = (secret) =>
    small().externalKey(
      pem('rsa-2048'),
      ({ data }) => privateEncrypt(pem(secret), Buffer.concat([DIGEST_INFO, data])),
      { input: 'digest' },
    );

  test('gets the digest of a stream, and its answer is verified', async () => {
    expect(verify('sha256', DATA, pem('rsa-2048'), await byDigest('rsa-2048').sign(chunked()))).toBe(true);
    await expect(byDigest('rsa-e3').sign(chunked())).rejects.toEqual(coded('BAD_SIGNATURE'));
  });

  test('or all of it, if it wants the data', async () => {
    const held = (own) =>
      own.externalKey(pem('ec-P-256'), ({ data }) => sign('sha256', data, pem('ec-P-256')));
    expect(verify('sha256', DATA, pem('ec-P-256'), await held(keys).sign(chunked()))).toBe(true);
    await expect(held(small()).sign(chunked())).rejects.toEqual(coded('LIMIT'));
  });
});

describe('a pack that knows nothing of streams', () => {
  const seen = [];
  const watch = (method, base) =>
    method
      .set(Slots.verify, () => false)
      .set(
        Slots.sign,
        (data, request, services) => (
          seen.push(request.data.length),
          base.get(Slots.sign)(data, request, services)
        ),
      );
  const engine = (registry, base = registry.findStr('EC')) =>
    registry.addEngine({ name: 'old', methods: [watch(new KeyMethod(base).copyFrom(base), base)] });

  test.each([
    ['an extension', (registry) => registry.extend('EC', watch)],
    ['an engine', engine],
  ])('is not bypassed as %s', async (_, change) => {
    const own = instance({
      packs: [...allPacks, definePack({ name: 'old', register: ({ registry }) => change(registry) })],
    }).readKey(pem('ec-P-256'));
    const signature = await own.sign(chunked());
    expect(seen.splice(0)).toEqual([DATA.length]);
    await expect(own.verify(chunked(), signature)).rejects.toEqual(coded('BAD_SIGNATURE'));
  });

  test('has its digest given all the data', async () => {
    const hash = (data) => createHash('sha256').update(data).update('mine').digest();
    const register = ({ registry }) =>
      registry.addDigest({ name: 'mine', oid: '1.2.3', size: 32, securityBits: 128, hash });
    const own = instance({ packs: [...allPacks, definePack({ name: 'old', register })] }).readKey(
      pem('ec-P-256'),
    );
    await expect(
      own.verify(DATA, await own.sign(chunked(), { digest: 'mine' }), { digest: 'mine' }),
    ).resolves.toBeUndefined();
  });
});

describe('a context', () => {
  test.each(['ED448', 'ML-DSA-44', 'SLH-DSA-SHA2-128f'])('binds a signature of %s', async (algorithm) => {
    const own = await keys.generateKey(algorithm);
    const signature = await own.sign('data', { context: 'a' });
    await own.verify('data', signature, { context: Uint8Array.of(0x61) });
    for (const context of [undefined, '', 'b'])
      await expect(own.verify('data', signature, { context })).rejects.toEqual(coded('BAD_SIGNATURE'));
    for (const context of ['a'.repeat(256), 1])
      await expect(own.sign('data', { context })).rejects.toEqual(coded('INVALID_ARGUMENT'));
    await expect(
      createCertificate(keys, { key: own, subject: 'CN=a', signature: { context: 'a' } }),
    ).rejects.toEqual(coded('INVALID_ARGUMENT'));
  });

  test("is RFC 8032's for Ed448", async () => {
    const point = Buffer.from(key('ed448').publicKey().export({ format: 'jwk' }).x, 'base64url');
    const signature = await key('ed448').sign(DATA, { context: 'a' });
    expect(
      ed448.verify(signature, new Uint8Array(DATA), new Uint8Array(point), { context: Uint8Array.of(0x61) }),
    ).toBe(true);
  });

  test('is never ignored', async () => {
    const base = key('ed25519').method;
    const stranger = definePack({
      name: 'stranger',
      register: ({ registry }) =>
        registry.add0(new KeyMethod({ oid: '1.2.3', pemStr: 'MINE' }).copyFrom(base)),
    });
    for (const own of [
      key('ed25519'),
      key('rsa-2048'),
      await instance({ packs: [...allPacks, stranger] }).generateKey('MINE'),
    ])
      await expect(own.sign('data', { context: 'a' })).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
  });
});

describe('no part of a stream is passed over', () => {
  const own = key('ec-P-256');
  const parts = () => [Buffer.from('extra'), DATA];

  test.each([true, false])('one that is piped elsewhere is read whole, piped first: %s', async (isFirst) => {
    const [source, copy] = [new PassThrough(), new PassThrough()];
    source.write(parts()[0]);
    if (isFirst) source.pipe(copy);
    const signing = signFile(keys, source, { key: own, format: 'ssh' });
    if (!isFirst) source.pipe(copy);
    setTimeout(() => source.end(DATA), 20);
    const data = Buffer.concat(await copy.toArray());
    expect(data).toEqual(Buffer.concat(parts()));
    await verifyFile(keys, await signing, { key: own, data });
  });

  test.each([1, 200_000])('one of %i bytes that another reader iterates is refused', async (size) => {
    for (const isFirst of [true, false]) {
      const source = createReadStream(join(folderWith({ data: Buffer.alloc(size) }), 'data'));
      const other = isFirst && source.toArray();
      const signing = own.sign(source);
      const outcomes = await Promise.allSettled([signing, other || source.toArray()]);
      expect(outcomes[0].reason).toEqual(coded('INVALID_ARGUMENT', /another reader/));
    }
  });

  test('an empty one is not taken for one that was read', async () => {
    await verifyFile(keys, await signFile(keys, Readable.from([]), { key: own, format: 'ssh' }), {
      key: own,
      data: '',
    });
    expect(verify('sha256', Buffer.alloc(0), pem('ec-P-256'), await own.sign(new PassThrough().end()))).toBe(
      true,
    );
  });

  test("one that the caller's own code has begun is refused", async () => {
    const [plain, web] = [new PassThrough().end(DATA), ReadableStream.from(parts())];
    plain.read(4);
    const reader = web.getReader();
    await reader.read();
    reader.releaseLock();
    for (const source of [plain, web])
      await expect(own.sign(source)).rejects.toEqual(coded('INVALID_ARGUMENT', /already been read/));
  });
});

test('a server can still answer an upload whose signer is refused', async () => {
  const signature = await signFile(keys, DATA, { key: key('ed25519'), format: 'ssh' });
  const server = createServer((request, response) =>
    verifyFile(keys, signature, { data: request, key: key('ec-P-256') }).catch(({ code }) =>
      response.end(code),
    ),
  );
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  try {
    const answer = await fetch(`http://127.0.0.1:${server.address().port}`, { method: 'PUT', body: DATA });
    expect(await answer.text()).toBe('UNTRUSTED');
  } finally {
    server.closeAllConnections();
    server.close();
  }
});

test("a library's stream that a listener sets flowing is read whole, unless it flows already", async () => {
  const make = (flowing) => {
    const chunks = [DATA];
    return {
      flowing,
      on: (event, listener) => event === 'data' && listener(chunks.shift()),
      async *[Symbol.asyncIterator]() {
        yield* chunks;
      },
    };
  };
  expect(verify('sha256', DATA, pem('ec-P-256'), await key('ec-P-256').sign(make(false)))).toBe(true);
  await expect(key('ec-P-256').sign(make(true))).rejects.toEqual(coded('INVALID_ARGUMENT'));
});
