import { definePack } from '@keyslot/core';
import { sshFingerprint } from '@keyslot/format-openssh';
import { allPacks } from 'keyslot';
import { coded, failure, fixture, instance, keys } from '#support';

const LINE = String(fixture('ssh/ecdsa-256.pub'));
const plain = keys.readKey(LINE);
const names = (marks = []) => marks.map(({ name }) => name);

function listening(packs = allPacks) {
  const warnings = [];
  return { warnings, own: instance({ packs, onWarning: (warning) => warnings.push(warning) }) };
}

test.each([
  ['', []],
  ['@revoked * ', ['revoked']],
  ['@revoked\ta.example ', ['revoked']],
  ['@cert-authority * ', ['cert-authority']],
  ['@cert-authority *.example ', ['cert-authority', 'ssh-options']],
  ['cert-authority,principals="a" ', ['cert-authority', 'ssh-options']],
  ['command="echo @revoked,cert-authority x" ', ['ssh-options']],
])('the line "%s…" has the marks %j, and is written back without a word', (before, expected) => {
  const { own, warnings } = listening();
  const [entry] = own.read(before + LINE);
  expect([names(entry.marks), names(entry.key.marks)]).toEqual([expected, expected]);
  expect([entry.key.export({ format: 'openssh' }), warnings]).toEqual([before + LINE, []]);
});

describe('a revoked key', () => {
  const REVOKED = `@revoked * ${LINE}`;

  test.each(['pem', 'der', 'jwk', 'jwks', 'raw-public', 'cose'])('needs allowLoss for %s', (format) => {
    const { own, warnings } = listening();
    const key = own.readKey(REVOKED);
    for (const write of [() => key.export({ format }), () => own.exportAll(REVOKED, { format })])
      expect(failure(write)).toEqual(coded('UNSUPPORTED_OPERATION', /revoked.*allowLoss/));
    expect(key.export({ format, allowLoss: true })).toEqual(plain.export({ format }));
    expect(warnings).toEqual([coded('loss', /revoked/)]);
  });

  test('stays so in its copies, and in another instance', async () => {
    const key = keys.readKey(REVOKED);
    const copies = [
      key.publicKey(),
      instance().readKey(key),
      await instance().unlockKey(keys.read(REVOKED), 'x'),
    ];
    for (const copy of copies) expect(names(copy.marks)).toEqual(['revoked']);
    key.marks.pop();
    expect(names(key.marks)).toEqual(['revoked']);
  });

  test('is still the same key', () => {
    const key = keys.readKey(REVOKED);
    const identify = (each) => [each.fingerprint(), each.thumbprint(), sshFingerprint(keys, each)];
    expect(identify(key)).toEqual(identify(plain));
    expect([key.equals(plain), key.toKeyObject().equals(plain.toKeyObject())]).toEqual([true, true]);
    const bare = key.withoutMarks();
    expect(bare.export()).toBe(plain.export());
    key.free();
    expect(failure(() => bare.export())).toEqual(coded('KEY_FREED'));
  });

  test.each([undefined, [{ format: 'old', help: '' }]])(
    'is refused for a format that knows nothing of marks, and declares %j',
    (writes) => {
      const write = (key, { format }) => (format === 'old' ? key.export() : undefined);
      const old = definePack({
        name: 'old',
        register: ({ addFormat }) => addFormat({ name: 'Old', writes, write }),
      });
      const key = listening([old, ...allPacks]).own.readKey(REVOKED);
      expect(failure(() => key.export({ format: 'old' }))).toEqual(coded('UNSUPPORTED_OPERATION', /revoked/));
      expect(key.export({ format: 'old', allowLoss: true })).toBe(plain.export());
      expect(key.export({ format: 'openssh' })).toBe(REVOKED);
    },
  );

  test('is written as one, whichever format marked its entry', () => {
    const entry = {
      kind: 'public',
      key: plain,
      marks: [{ name: 'revoked', text: 'revoked', restricts: true }],
    };
    expect(keys.exportAll([entry], { format: 'openssh' })).toBe(REVOKED);
    expect(failure(() => keys.exportAll([entry], { format: 'pem' }))).toEqual(coded('UNSUPPORTED_OPERATION'));
  });

  test('is no good signer', async () => {
    const [{ signed }] = keys.read(fixture('ssh-more/user-cert.pub'));
    const line = signed.signer().export({ format: 'openssh' });
    await signed.verify(keys.readKey(`@cert-authority * ${line}`));
    await expect(signed.verify(keys.readKey(`@revoked * ${line}`))).rejects.toEqual(
      coded('BAD_SIGNATURE', /revoked/),
    );
  });
});

test('options that another format drops draw one warning', () => {
  const { own, warnings } = listening();
  expect(own.readKey(`restrict,from="10.*" ${LINE}`).export({ format: 'jwks' })).toEqual(
    plain.export({ format: 'jwks' }),
  );
  expect(warnings).toEqual([coded('loss', /options/)]);
});
