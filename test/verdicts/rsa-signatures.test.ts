import { constants, createHash, createPrivateKey, privateEncrypt, sign, verify } from 'node:crypto';
import { bytes } from '@keyslot/core';
import { numbersOf, pem, recorded } from '#support';
import { BAD, data, flipped, PATHS } from './support.js';

const NAME = 'rsa-1024';
const secret = createPrivateKey(pem(NAME));
const [, n] = numbersOf(recorded(NAME).traditional);
const LENGTH = 128;
const PSS = { padding: 'pss' };
const theirPss = { key: secret, padding: constants.RSA_PKCS1_PSS_PADDING };

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
const signBlock = (block) => privateEncrypt({ key: secret, padding: constants.RSA_NO_PADDING }, block);

/** RFC 8017 section 9.1.1. */
function pssBlock(salt) {
  const hash = sha256(Buffer.alloc(8), sha256(data), salt);
  const stream = Buffer.concat([0, 1, 2].map((counter) => sha256(hash, Buffer.of(0, 0, 0, counter))));
  const masked = bytes.pad(Buffer.of(1, ...salt), LENGTH - 33).map((byte, i) => byte ^ stream[i]);
  masked[0] &= 0x7f;
  return Buffer.concat([masked, hash, Buffer.of(0xbc)]);
}

/** The first of `make(0)`, `make(1)` … that suits. */
function first(make, suits) {
  for (let i = 0; i < 5000; i++) if (suits(make(i))) return make(i);
  throw new Error('None suits.');
}
const saltOf = (i) => sha256(Buffer.from(String(i)));

describe.each(PATHS)('on the %s path', (_, keys) => {
  const key = () => keys.readKey(pem(NAME));

  test('a PSS block must end in 0xbc', async () => {
    const block = pssBlock(saltOf(0));
    expect(verify('sha256', data, theirPss, signBlock(block))).toBe(true);
    await key().verify(data, signBlock(block), PSS);
    for (const bits of [0x01, 0x70, 0xbc])
      await expect(key().verify(data, signBlock(flipped(block, -1, bits)), PSS)).rejects.toEqual(BAD);
  });

  test.each([
    ['PKCS#1 v1.5', {}, (i) => [saltOf(i), sign('sha256', saltOf(i), secret)]],
    ['PSS', PSS, (i) => [data, signBlock(pssBlock(saltOf(i)))]],
  ])('a %s signature with the modulus added to it is bad', async (_, options, make) => {
    const raised = (signature) => bytes.fromBigInt(bytes.toBigInt(signature) + n);
    const [message, signature] = first(make, ([, each]) => raised(each).length === LENGTH);
    await key().verify(message, signature, options);
    await expect(key().verify(message, raised(signature), options)).rejects.toEqual(BAD);
  });
});
