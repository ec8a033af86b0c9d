import { jest } from '@jest/globals';
import { cli, coded, fixture, instance, keys, pem } from '#support';

const outline = (entries) =>
  entries
    .filter(({ symmetric }) => !symmetric)
    .map(({ kind, key, error }) => `${kind} ${key?.comment ?? error.code}`)
    .sort();

describe.each(['jks', 'jceks'])('%s', (type) => {
  const store = fixture(`java/store.${type}`);

  test('gives its key, chain and trusted certificate, with their aliases', async () => {
    const entries = await keys.unlock(store, ['second', 'sesame'], { strict: true });
    expect(outline(entries)).toEqual(['certificate my key', 'certificate trusted é', 'private my key']);
    expect(entries.filter(({ symmetric }) => symmetric)).toHaveLength(type === 'jceks' ? 2 : 0);
    expect(entries.some(({ unverified }) => unverified)).toBe(false);
    expect(keys.readKey(entries).export()).toBe(pem('ec-P-256'));
    expect(
      cli(`convert java/store.${type} --passin pass:sesame --passin pass:second --to pkcs8`).stdout,
    ).toBe(pem('ec-P-256'));
  });

  test("the store's password alone is not called wrong", async () => {
    await expect(keys.unlockKey(store, 'sesame')).rejects.toEqual(
      coded('BAD_PASSPHRASE', /store's password is right/),
    );
  });

  test('lists certificates without a password, and says that they are unverified', () => {
    const onWarning = jest.fn();
    const entries = instance({ onWarning }).read(store);
    expect(outline(entries)).toEqual([
      'certificate my key',
      'certificate trusted é',
      'private PASSPHRASE_REQUIRED',
    ]);
    expect(entries.every(({ unverified }) => unverified)).toBe(true);
    expect(onWarning.mock.calls).toEqual([
      [{ code: 'unverified', message: expect.stringMatching(/integrity/) }],
    ]);
  });

  test('a wrong password or a changed byte gives nothing', async () => {
    const changed = Buffer.from(store);
    changed[changed.indexOf('trusted')] ^= 1;
    for (const entries of [
      await keys.unlock(store, 'second'),
      await keys.unlock(changed, ['sesame', 'second']),
    ])
      expect(outline(entries)).toEqual(['unknown BAD_PASSPHRASE']);
  });
});

test('a truststore needs no password, and one that is given is checked', async () => {
  const ask = jest.fn();
  expect(outline(await keys.unlock(fixture('java/trust.jks'), ask))).toEqual(['certificate root']);
  expect(ask).not.toHaveBeenCalled();
  const run = (flags) => cli(`convert java/trust.jks --to certificates${flags}`);
  expect(run('')).toMatchObject({
    status: 0,
    stdout: String(fixture('signed/ca.crt')),
    stderr: expect.stringMatching(/integrity/),
  });
  expect(run(' --passin pass:sesame')).toMatchObject({
    status: 0,
    stderr: expect.not.stringMatching(/integrity/),
  });
  expect(run(' --passin pass:wrong')).toMatchObject({ status: 2, stdout: '' });
});

test("JCEKS's iterations are limited", () => {
  expect(instance({ limits: { maxKdfIterations: 9999 } }).read(fixture('java/store.jceks'))[0].error).toEqual(
    coded('LIMIT'),
  );
});
