import { createCertificate, createCrl } from 'keyslot';
import { coded, instance, pem } from '#support';

const warnings = [];
const keys = instance({ onWarning: ({ message }) => warnings.push(message) });
const key = keys.readKey(pem('ed25519'));
const issuer = await createCertificate(keys, { key, subject: 'CN=CA', ca: true });
const [EARLY, LATE, FUTURE] = ['2020', '2021', '2099'].map((year) => new Date(year));
const list = (reason, date, more = {}) =>
  createCrl(keys, {
    key,
    issuer,
    nextUpdate: FUTURE,
    number: more.previous ? 2 : 1,
    revoked: [{ serialNumber: '0a', date, reason }],
    ...more,
  });
beforeEach(() => warnings.splice(0));

test.each([
  ['keyCompromise', 'superseded'],
  ['keyCompromise', 'unspecified'],
  ['cACompromise', 'keyCompromise'],
  ['aACompromise', 'cessationOfOperation'],
])('%s gives way to %s only with allowLoss, and a warning', async (first, reason) => {
  const previous = await list(first, LATE);
  await expect(list(reason, EARLY, { previous })).rejects.toEqual(
    coded('UNSUPPORTED_OPERATION', /allowLoss/),
  );
  await list(reason, EARLY, { previous, allowLoss: true });
  expect(warnings).toEqual([expect.stringMatching(`${first}, and the reason ${reason}`)]);
});

test.each([
  ['superseded', 'keyCompromise', 'keyCompromise', 2],
  ['keyCompromise', undefined, 'keyCompromise', 1],
  ['certificateHold', 'superseded', 'superseded', 1],
])('%s listed again as %s is %s, from the earlier date', async (first, second, reason, count) => {
  const made = await list(second, LATE, { previous: await list(first, EARLY) });
  expect([...made.revoked()]).toEqual([{ serialNumber: '0A', date: EARLY, reason }]);
  expect(warnings).toHaveLength(count);
});

test('a date in the future is warned of', async () => {
  await list('superseded', new Date());
  expect(warnings).toEqual([]);
  await list('superseded', FUTURE);
  expect(warnings).toEqual([expect.stringMatching(/in the future/)]);
});
