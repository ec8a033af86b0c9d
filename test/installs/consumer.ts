// Compiled, never run: what a strict TypeScript user of the installed packages can and cannot write.
import { createPrivateKey } from 'node:crypto';
import ec from '@keyslot/algo-ec';
import {
  createKeyslot,
  definePack,
  defineSlot,
  type Key,
  KeyMethod,
  KeyslotError,
  Slots,
} from '@keyslot/core';
import { conformanceTests } from '@keyslot/core/testing';
import { allPacks, type Certificate, type Config, loadKeyslot, readCertificate } from 'keyslot';

interface FooKey {
  bytes: Uint8Array;
}

const firstBytes = defineSlot<[count: number], Uint8Array>('foo.firstBytes');
const method = new KeyMethod<FooKey>({ oid: '1.3.6.1.4.1.32473.1', pemStr: 'FOO' })
  .setPublic({ decode: ({ key }) => ({ bytes: key }), encode: ({ bytes }) => ({ key: bytes }) })
  .set(firstBytes, ({ bytes }, count) => bytes.slice(0, count));
// @ts-expect-error A slot is typed by the pack's own key data.
method.set(Slots.pkeyBits, (key: string) => key.length);

// @ts-expect-error A check throws; one that answers would be ignored.
method.setCheck(({ bytes }) => bytes.length > 0);

const foo = definePack<{ engine: boolean }>({
  name: 'foo',
  register({ registry }, { engine }) {
    if (engine)
      registry.addEngine({ name: 'foo', methods: [method, new KeyMethod({ id: 1, pemStr: 'BAR' })] });
    else registry.add0(method);
  },
});

export const config: Config = {
  packs: ['@keyslot/algo-rsa', [foo, { engine: true }]],
  policy: { minSecurityBits: 112 },
};
export const tests = conformanceTests({ pack: foo, samples: [] });

export async function use(input: string, theirs: JsonWebKey): Promise<unknown[]> {
  const keys = input
    ? createKeyslot({ packs: [...allPacks, foo, [ec, { curves: [] }]] })
    : await loadKeyslot();
  const key: Key = await keys.unlockKey(input, process.env.PASSPHRASE);
  const certificate: Certificate = readCertificate(keys, input);
  const pem: string = key.export({
    type: 'sec1',
    pointForm: 'compressed',
    kdf: 'scrypt',
    privateForm: 'seed',
    comment: '',
  });
  // @ts-expect-error A misspelt option does not compile.
  key.export({ passphrse: 'x' });
  // @ts-expect-error Each control has its own argument.
  key.ctrl('signerAlgorithm', 256);
  return [
    pem,
    certificate.subject.length,
    key.export({ format: 'openssh' }).trim(),
    keys.exportAll([key], { format: 'jwks' }).keys.length,
    keys.externalKey(certificate, ({ data }) => Promise.resolve(data)).external,
    certificate.notAfter.getTime(),
    keys.readKey(theirs).call(firstBytes, 2).length,
    await key
      .sign('data', { padding: 'pss' })
      .catch((error: unknown) => error instanceof KeyslotError && error.code),
    createPrivateKey({ key: key.export({ format: 'jwk' }), format: 'jwk' }),
    await crypto.subtle.importKey('jwk', key.export({ format: 'jwk' }), 'Ed25519', false, ['sign']),
    await crypto.subtle.importKey('pkcs8', key.export({ format: 'der' }), 'Ed25519', false, ['sign']),
  ];
}
