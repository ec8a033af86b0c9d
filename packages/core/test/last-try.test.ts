import { createKeyslot, definePack, type Passphrase } from '../src/index.js';

/** What a store is given when it asks in the usual way, and then for the last try. */
async function answersTo(passphrase: Passphrase): Promise<(string | undefined)[]> {
  const answers: (string | undefined)[] = [];
  const keys = createKeyslot({
    packs: [
      definePack({
        name: 'vault',
        register({ addStore }) {
          addStore({
            scheme: 'vault',
            async open(_, context) {
              for (const isLastTry of [false, true]) {
                const pin = await context.passphrase({ isLastTry });
                answers.push(pin && new TextDecoder().decode(pin));
              }
              return [];
            },
          });
        },
      }),
    ],
  });
  await expect(keys.open('vault:a', { passphrase })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  return answers;
}

test('the last try is not spent on text, or on a function that does not know of it', async () => {
  expect(await answersTo('1234')).toEqual(['1234', undefined]);
  expect(await answersTo(() => '1234')).toEqual(['1234', undefined]);
});

test('the last try is asked of atLastTry, even after an ordinary answer', async () => {
  expect(await answersTo(Object.assign(() => '1234', { atLastTry: () => '5678' }))).toEqual(['1234', '5678']);
});
