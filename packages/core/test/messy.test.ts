import { createKeyslot } from '@keyslot/core';
import rsa from '@keyslot/algo-rsa';
import { coded, failure, fixture, hex, instance, key, keys, pem, recorded, unarmour } from '#support';

const base64 = (data) => Buffer.from(data).toString('base64');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const lines = (text, change) => text.trimEnd().split('\n').map(change);

const ANY_TEXT = {
  'UTF-8 mark, as bytes': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-8 mark, as a string': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  'a JSON string': (text) => JSON.stringify(text),
  'single quotes': (text) => `'${text.trim()}'`,
  'a shell export': (text) => `export KEY='${text.trim()}'\n`,
  'base64 of it all': base64,
  'base64 of it all, twice': (text) => base64(base64(text)),
  'a Kubernetes secret': (text) => `kind: Secret\ndata:\n  tls.key: ${base64(text)}\n`,
};
const ANY_PEM = {
  ...ANY_TEXT,
  'UTF-16 read as UTF-8': (text) => String(Buffer.from(`\ufeff${text}`, 'utf16le')),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
  'no line ends': (text) => text.replaceAll('\n', ''),
  'spaces for line ends': (text) => text.replaceAll('\n', ' '),
  'line ends for spaces': (text) => text.replace(/(BEGIN|END) /g, '$1\n'),
  'literal \\n': (text) => text.replaceAll('\n', '\\n'),
  'doubly escaped \\r\\n': (text) => text.replaceAll('\n', '\\\\r\\\\n'),
  "PowerShell's `n": (text) => text.replaceAll('\n', '`n'),
  'continued lines': (text) => text.replaceAll('\n', '\\n\\\n'),
  'percent-encoding': encodeURIComponent,
  'XML references': (text) => `<key>${text.replaceAll('\n', '&#xD;&#10;')}</key>`,
  'HTML line breaks': (text) => text.replaceAll('\n', '<br />\n'),
  'YAML block': (text) => `tls:\n  key: |\n${text.replace(/^/gm, '    ')}\nport: 443\n`,
  'tabs and trailing spaces': (text) => text.replaceAll('\n', '  \n\t'),
  'no-break and zero-width spaces': (text) => text.replaceAll(' ', '\u00a0').replaceAll('\n', '\u200b\n'),
  'typographic dashes': (text) => text.replaceAll('-----', '\u2014\u2014-'),
  'an e-mail reply': (text) =>
    `On Monday:\n${lines(text, (line) => `> > ${line}`).join('\n')}\n--- END OF MESSAGE ---\n`,
  'a service account': (text) => JSON.stringify({ type: 'service_account', private_key: text }, undefined, 2),
  'JSON from PHP and .NET': (text) =>
    JSON.stringify({ text }).replaceAll('/', '\\/').replaceAll('+', '\\u002B'),
  'a JSON array of lines': (text) => JSON.stringify(text.split('\n')),
  'a .env file': (text) => `PORT=80\nKEY="${text.replaceAll('\n', '\\n')}"\nDEBUG=1\n`,
  'source code, + behind': (text) => `const key = ${lines(text, (line) => `"${line}\\n"`).join(' +\n  ')};`,
  'source code, + in front': (text) => `String key = ${lines(text, (line) => `'${line}'`).join('\n  + ')};`,
  Markdown: (text) => `Here:\n\`\`\`\n${text}\`\`\`\n`,
};
const PLAIN_PEM = {
  ...ANY_PEM,
  'quoted-printable': (text) => `\n${text.replaceAll('=', '=3D').replace(/\n(?!-)/, '=20\n')}`,
  'lost padding': (text) => text.replaceAll('=', ''),
  'a wrong label': (text) => text.replace(/(BEGIN|END) [A-Z ]+/g, '$1 CERTIFICATE'),
  'labels that differ': (text) => text.replace(/END [A-Z ]+/, 'END KEY'),
  'no armour': (text) => text.replace(/-----.*-----\n/g, ''),
  'no armour, base64url': (text) => unarmour(text).toString('base64url'),
  'no armour, in a .env file': (text) => `A=1\nKEY=${base64(unarmour(text))}\n`,
  'a data URL': (text) => `data:application/pkcs8;base64,${base64(unarmour(text))}`,
  hex: (text) => hex(unarmour(text)),
  'hex with colons': (text) =>
    hex(unarmour(text))
      .toUpperCase()
      .replace(/..(?!$)/g, '$&:')
      .replace(/.{48}/g, '$&\n'),
};
const jwkText = JSON.stringify(key('ec-P-256').export({ format: 'jwk' }), undefined, 2);
const JWK = {
  ...ANY_TEXT,
  'typographic quotes': (text) => text.replace(/"(.*?)"/g, '\u201c$1\u201d'),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'wrapped by e-mail': (text) => text.replace(/[\w-]{30}/g, '$&\r\n'),
  'a JavaScript literal': (text) =>
    text
      .replace(/"(\w+)":/g, '$1:')
      .replaceAll('"', "'")
      .replace('\n}', ',\n};'),
  'inside a config': (text) => `{ "auth": { "signing": ${text} } }`,
  'as a string inside a config': (text) => JSON.stringify({ key: text }),
};
const SSH = {
  ...Object.fromEntries(Object.entries(ANY_TEXT).filter(([name]) => !name.includes('Kubernetes'))),
  CRLF: ANY_PEM.CRLF,
  'no-break spaces': JWK['no-break spaces'],
  'wrapped by e-mail': (text) => text.replace(' ', '\n').replace(/\S{70}/g, '$&\n'),
  'text around it': (text) => `Please add this key:\n\n${text}\nThanks`,
};

describe.each([
  ['PKCS#1', recorded('rsa-2048').traditional, PLAIN_PEM],
  ['SPKI', recorded('ed25519').spki, PLAIN_PEM],
  ['DEK-Info with AES', String(fixture('encrypted/dek-aes-256-cbc.pem')), ANY_PEM],
  ['DEK-Info with DES', String(fixture('encrypted/dek-des-ede3-cbc.pem')), ANY_PEM],
  ['an OpenSSH private key', String(fixture('ssh/ed25519-256')), ANY_PEM],
  ['a JWK', jwkText, JWK],
  ['an OpenSSH public key', String(fixture('ssh/rsa-2048.pub')), SSH],
])('%s', (_name, clean, forms) => {
  let warnings;
  const noisy = instance({ onWarning: (warning) => warnings.push(warning) });
  beforeEach(() => (warnings = []));

  test('needs no repair when clean', async () => {
    await noisy.unlockKey(clean, 'sesame', { strict: true });
    expect(warnings).toEqual([]);
  });

  test.each(Object.entries(forms))(
    'reads as %s, with a warning, and not in strict mode',
    async (_form, change) => {
      const expected = await keys.unlockKey(clean, 'sesame');
      const input = change(clean);
      expect((await noisy.unlockKey(input, 'sesame')).export()).toBe(expected.export());
      if (input === clean) return;
      expect(warnings.length).toBeGreaterThan(0);
      expect(JSON.stringify(warnings)).not.toMatch(/[A-Za-z\d+/]{24}/);
      await expect(noisy.unlockKey(input, 'sesame', { strict: true })).rejects.toEqual(
        coded('MALFORMED', /Strict mode/),
      );
    },
  );
});

describe('damaged base64 is never guessed at, and its line is named', () => {
  const changeLine = (number, change) =>
    lines(`# note\n${pem('rsa-2048')}`, (line, i) => (i + 1 === number ? change(line) : line)).join('\n');
  test.each([
    ['a foreign character', (line) => `${line.slice(0, 9)}*${line.slice(10)}`],
    ['a lost character', (line) => line.slice(1)],
    ['an added character', (line) => `${line}A`],
    ['an ellipsis', () => '...'],
    ['a comment sign', (line) => `# ${line}`],
  ])('%s', (_, change) => {
    for (const line of [3, 9])
      expect(failure(() => keys.readKey(changeLine(line, change)))).toMatchObject({
        code: 'MALFORMED',
        line,
        message: expect.stringContaining(`line ${line}`),
      });
  });

  test('a lost line', () => {
    expect(failure(() => keys.readKey(changeLine(9, () => '')))).toEqual(
      coded('MALFORMED', /cut short.*line 2/),
    );
  });
});

test.each([
  ['./keys/server.pem', 'UNSUPPORTED_FORMAT', /file's path/],
  ['C:\\Users\\me\\key', 'UNSUPPORTED_FORMAT', /file's path/],
  ['/var/run/secrets/kubernetes/serviceaccount/private', 'UNSUPPORTED_FORMAT', /file's path/],
  ['id_ed25519', 'UNSUPPORTED_FORMAT', /file's path/],
  ['-----BEGIN RSA PRIVATE KEY-----', 'MALFORMED', /cut off.*no END/],
  ['-----BEGIN', 'MALFORMED', /cut off/],
  [pem('ed25519').slice(30), 'MALFORMED', /cut off.*no BEGIN/],
  [jwkText.slice(0, 90), 'MALFORMED', /not valid JSON/],
  ['{"kty":"oct","k":"c2VjcmV0"}', 'UNSUPPORTED_FORMAT', /symmetric/],
  ['{"keys":[]}', 'NOT_FOUND', /empty/],
  [
    'PuTTY-User-Key-File-3: ssh-ed25519\nEncryption: none\nPublic-Lines: 2\nAAAA\n',
    'MALFORMED',
    /PuTTY.*damaged/,
  ],
  [
    '-----BEGIN PGP PRIVATE KEY BLOCK-----\n\nlQOYBF\n=abcd\n-----END PGP PRIVATE KEY BLOCK-----\n',
    'UNSUPPORTED_FORMAT',
    /OpenPGP/,
  ],
  [String(unarmour(pem('rsa-2048'))), 'MALFORMED', /read as text/],
  [
    hex(key('ed25519').export({ format: 'raw-public' }).fill(0x9d, 0, 1)),
    'UNSUPPORTED_FORMAT',
    /32 bytes could be a raw key/,
  ],
  [' \n', 'MALFORMED', /empty/],
])('a near miss is named (%#)', (input, code, message) => {
  const error = failure(() => keys.readKey(input));
  expect(error).toEqual(coded(code, message));
  expect(error.message).not.toMatch(/[A-Za-z\d+/]{32}|c2VjcmV0/);
});

test('a public key where a private one is needed is named', () => {
  expect(failure(() => keys.readKey(recorded('ed25519').spki, { type: 'private' }))).toEqual(
    coded('NOT_FOUND', /only a public one/),
  );
});

test.each([
  ['encrypted/scrypt.pem', 'encrypted'],
  ['encrypted/dek-aes-128-cbc.pem', 'encrypted'],
  ['encrypted/aes.p12', 'encrypted'],
  ['ssh/rsa-2048', 'openssh'],
  ['ssh/rsa-2048.pub', 'openssh'],
  ['ssh/ecdsa-384.rfc4716', 'openssh'],
])('without its pack, %s names the package to install', (file, pack) => {
  const few = createKeyslot({ packs: [rsa] });
  const expected = { code: 'UNSUPPORTED_FORMAT', pack: `@keyslot/format-${pack}` };
  expect(failure(() => few.readKey(fixture(file)))).toMatchObject(expected);
  expect(
    failure(() =>
      few.readKey(pem('rsa-2048')).export(pack === 'openssh' ? { format: pack } : { passphrase: 'x' }),
    ),
  ).toMatchObject(expected);
});

test('a comment in a Windows code page survives', () => {
  expect(keys.readKey(Buffer.from(String(fixture('ssh/ed25519-256.pub')), 'latin1')).comment).toBe(
    'clé ed25519-256',
  );
});

test('formats can be mixed in one text', () => {
  const entries = keys.read(`${fixture('ssh/ed25519-256.pub')}${pem('x448')}${fixture('ssh/ecdsa-256.pub')}`);
  expect(entries.map(({ format, line }) => [format, line])).toEqual([
    ['OpenSSH', 1],
    ['PKCS#8', 2],
    ['OpenSSH', 6],
  ]);
});
