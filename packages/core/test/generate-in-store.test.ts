import { definePack, type Key } from '@keyslot/core';
import { allPacks } from 'keyslot';
import { coded, instance, keys } from '#support';

function withVault(policy = {}) {
  const asked: Key[] = [];
  const vault = definePack({
    name: 'vault',
    register({ addStore }) {
      addStore({ scheme: 'shelf', open: () => [] });
      addStore({
        scheme: 'vault',
        open: () => [],
        async generate(_uri, like, context) {
          asked.push(like);
          const made = await keys.generateKey(like.algorithm, { parameters: like });
          const key = context.externalKey(made.publicKey().export(), ({ data, options }) =>
            made.sign(data, options),
          );
          return { kind: 'private', key };
        },
      });
    },
  });
  return { asked, own: instance({ packs: [...allPacks, vault], policy }) };
}

test('a store makes a key of the kind that is asked for, and is shown no secret', async () => {
  const { asked, own } = withVault();
  const key = await own.generateKeyIn('vault:a', 'P-384', { passphrase: '1234' });
  expect([key.external, key.bits, asked[0].type, key.equals(asked[0])]).toEqual([true, 384, 'public', false]);
});

test('the store is not reached when the policy or the algorithm refuses', async () => {
  const { asked, own } = withVault({ minSecurityBits: 192 });
  await expect(own.generateKeyIn('vault:a', 'P-256')).rejects.toEqual(coded('POLICY'));
  await expect(own.generateKeyIn('vault:a', 'P-384', { bits: 1 })).rejects.toEqual(coded('INVALID_ARGUMENT'));
  await expect(own.generateKeyIn('shelf:a', 'P-384')).rejects.toEqual(coded('UNSUPPORTED_OPERATION'));
  expect(asked).toEqual([]);
});
