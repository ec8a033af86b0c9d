import fc from 'fast-check';
import { fixture, key, keys, pem, SEED, unarmour } from '#support';
import { createCertificate } from 'keyslot';
import { hasFault, identities, INPUTS, WRAPPERS } from './support/inputs.js';

const RUNS = Number(process.env.KEYSLOT_RUNS ?? 1500);
const FORMS = { plain: (data) => data, 'UTF-16': (data) => data, ...WRAPPERS };
const isText = (content) => !content.some((byte) => byte < 9);

function wrapped({ content }, form) {
  if (form === 'UTF-16' && isText(content)) return Buffer.from(`\ufeff${content}`, 'utf16le');
  return Buffer.from(FORMS[form](content));
}

// There are many more keys in PEM than in any other format, so the folder is drawn first.
const folders = Object.values(
  INPUTS.reduce((groups, input) => {
    (groups[/^.*\//.exec(input.name)] ??= []).push(input);
    return groups;
  }, {}),
);
const anyInput = fc.constantFrom(...folders).chain((folder) => fc.constantFrom(...folder));
const anyForm = fc.oneof(fc.constant('plain'), fc.constantFrom(...Object.keys(FORMS)));
const sample = (arbitrary, numRuns = RUNS) => fc.sample(arbitrary, { seed: SEED, numRuns });

test('every input reads the same in every wrapper', () => {
  expect(INPUTS.length).toBeGreaterThan(200);
  const misread = sample(fc.tuple(anyInput, fc.constantFrom(...Object.keys(FORMS)))).filter(
    ([input, form]) => identities(keys.read(wrapped(input, form))).join() !== input.expected.join(),
  );
  expect(misread.map(([{ name }, form]) => `${name} as ${form}`)).toEqual([]);
});

test('any two inputs joined give the entries of both, or an error', () => {
  const outcomes = { both: 0, error: 0, lost: [], refused: [] };
  const pairs = sample(
    fc.tuple(anyInput, anyForm, anyInput, anyForm, fc.constantFrom('', '\n', '\n\n', '\r\n')),
  );
  for (const [first, firstForm, second, secondForm, joint] of pairs) {
    const [start, end] = [wrapped(first, firstForm), wrapped(second, secondForm)];
    const isLineOpen = isText(start) && start.at(-1) !== 0x0a;
    const entries = keys.read(Buffer.concat([start, Buffer.from(joint || (isLineOpen ? '\n' : '')), end]));
    if (identities(entries).sort().join() === [...first.expected, ...second.expected].sort().join())
      outcomes.both++;
    else if (hasFault(entries.filter(({ unrecognized }) => !unrecognized))) outcomes.error++;
    else
      outcomes.lost.push(
        `${first.name} as ${firstForm}, ${JSON.stringify(joint)}, ${second.name} as ${secondForm}`,
      );
    if (isText(start) && isText(end) && hasFault(entries))
      outcomes.refused.push(
        `refused: ${first.name} as ${firstForm}, ${JSON.stringify(joint)}, ${second.name} as ${secondForm}`,
      );
  }
  expect(outcomes.lost).toEqual([]);
  // An error must not be the easy way out. Two texts run together only if the first ends in a full line of digits.
  expect(outcomes.refused.length).toBeLessThan(RUNS / 200);
  expect(outcomes.both).toBeGreaterThan(outcomes.error);
});

describe('a key placed in a comment, alias or name changes nothing', () => {
  const host = key('ed25519');
  const line = host.publicKey().export({ format: 'openssh' }).trim();
  const [, blob] = line.split(' ');
  const jwk = host.export({ format: 'jwk' });
  const certificate = String(fixture('signed/leaf.crt'));
  const xml = (inside) =>
    `<RSAKeyValue>${inside}<Modulus>${key('rsa-1024').export({ format: 'jwk' }).n}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>`;
  const PLACES = {
    'an SSH comment': (text) => `${line} ${text}\n`,
    'an SSH option': (text) => `command=${JSON.stringify(text.replaceAll('\\', ''))} ${line}\n`,
    'an OpenSSH private key': (comment) => host.export({ format: 'openssh', comment }),
    'RFC 4716': (text) =>
      `---- BEGIN SSH2 PUBLIC KEY ----\nComment: "${text.replace(/.{60}/g, '$&\\\n')}"\n${blob}\n---- END SSH2 PUBLIC KEY ----\n`,
    'a .ppk': (comment) => host.export({ format: 'putty', comment }),
    "a JWK's kid": (kid) => JSON.stringify({ kid, ...jwk }),
    "a JWK Set's kid": (kid) => JSON.stringify({ keys: [{ ...jwk, kid }] }, undefined, 2),
    'a remark above PEM': (text) => `# ${text}\n${pem('ed25519')}`,
    'a remark in a .env file': (text) =>
      `KEY=${unarmour(pem('ed25519')).toString('base64')}\n# OLD=${text}\n`,
    'a remark in authorized_keys': (text) => `${line}\n# ${text}\n`,
    "OpenSSL's friendlyName": (text) => `Bag Attributes\n    friendlyName: ${text}\n${certificate}`,
    'an XML comment': (text) => `<!-- ${text} -->\n${xml(`<!-- ${text} -->`)}`,
    'a PKCS#12 alias': (friendlyName) =>
      keys.exportAll([key('ec-P-256'), fixture('signed/ca.crt')], {
        format: 'pkcs12',
        friendlyName,
        passphrase: 'p',
        iterations: 1,
      }),
    "a certificate's name": async (text) =>
      (await createCertificate(keys, { key: host, subject: { description: text } })).export({
        format: 'der',
      }),
  };
  const short = INPUTS.filter(({ content }) => content.length < 1500);
  const asLine = (input, form) =>
    String(wrapped(input, isText(input.content) || form !== 'plain' ? form : 'base64'))
      .trim()
      .replace(/\s+/g, ' ');
  const guests = fc.tuple(
    fc.oneof(fc.constantFrom(...short), fc.constantFrom(...short.filter(({ name }) => !name.includes('/')))),
    anyForm.filter((form) => form !== 'UTF-16'),
  );
  const found = async (input) =>
    (await keys.unlock(input, 'p')).map(({ kind, key: held, error }) => [
      kind,
      held?.fingerprint() ?? error.message,
    ]);

  test.each(Object.entries(PLACES))('in %s', async (_, place) => {
    const expected = await found(await place('plain words'));
    expect(expected.map(([, fingerprint]) => fingerprint.length)).toEqual(expected.map(() => 64));
    for (const [input, form] of sample(guests, RUNS / 25))
      expect([input.name, form, await found(await place(asLine(input, form)))]).toEqual([
        input.name,
        form,
        expected,
      ]);
  });
});
