import { readdirSync, statSync } from 'node:fs';
import { fixture, fixturePath, hex, key, keys, recorded, unarmour } from '#support';

// Every fixture that reads, and the ways in which people wrap one.

const base64 = (data) => Buffer.from(data).toString('base64');
const wrap = (text, width, end = '\n') => text.replace(new RegExp(`.{1,${width}}`, 'g'), `$&${end}`);
const listed = (data, write) => Array.from(data, write).join(', ');
const pythonByte = (byte) =>
  ({ 10: '\\n', 13: '\\r', 39: "\\'", 92: '\\\\' })[byte] ??
  (byte < 32 || byte > 126 ? `\\x${hex([byte])}` : String.fromCharCode(byte));

/** What an entry is, whatever the file around it. */
export const identities = (entries) =>
  entries.map(({ kind, key: held, der, lock, error }) => {
    const content = der ? hex(der) : held && held.type !== 'parameters' ? held.fingerprint() : held?.export();
    return `${kind} ${content ?? (lock ? 'locked' : error.code)}`;
  });
export const hasFault = (entries) =>
  entries.some(({ error, lock, symmetric, der }) => error && !lock && !symmetric && !der);

const raw = Buffer.from(key('ed25519').export({ format: 'raw-public' }));
const made = {
  'JWK, public': JSON.stringify(key('rsa-1024').export({ format: 'jwk', type: 'spki' })),
  'JWK, private': `${JSON.stringify(key('ec-P-384').export({ format: 'jwk' }), undefined, 2)}\n`,
  'DKIM, Ed25519': `a._domainkey IN TXT ( "v=DKIM1; k=ed25519; "\n  "p=${base64(raw)}" )\n`,
  authorized_keys: `# staff\nrestrict,pty ${fixture('ssh/ecdsa-256.pub')}${fixture('ssh/rsa-2048.pub')}`,
  ...Object.fromEntries(
    ['rsa-1024', 'ec-P-256', 'ed25519', 'dsa-1024'].flatMap((name) => [
      [`${name}, SPKI DER`, unarmour(recorded(name).spki)],
      [`${name}, PKCS#8 DER`, key(name).export({ format: 'der' })],
    ]),
  ),
  'PKCS#1 DER': unarmour(recorded('rsa-1024').traditional),
  'certificate DER': unarmour(String(fixture('signed/leaf.crt'))),
  'request DER': unarmour(String(fixture('signed/leaf.csr'))),
  'CRL DER': unarmour(String(fixture('signed/ca.crl'))),
};

const files = readdirSync(fixturePath(''), { recursive: true })
  .filter((name) => statSync(fixturePath(name)).isFile() && !/^(keys|pq).*json$/.test(name))
  .sort()
  .map((name) => [name, fixture(name)]);

export const INPUTS = [...files, ...Object.entries(made)]
  .map(([name, content]) => ({ name, content: Buffer.from(content), entries: keys.read(content) }))
  .filter(({ entries }) => !hasFault(entries))
  .map(({ entries, ...input }) => ({ ...input, expected: identities(entries) }));

export const WRAPPERS = {
  base64: base64,
  'base64, wrapped': (data) => wrap(base64(data), 76),
  'base64, wrapped at 70 with CRLF': (data) => wrap(base64(data), 70, '\r\n'),
  base64url: (data) => data.toString('base64url'),
  'a Kubernetes Secret': (data) => `kind: Secret\ndata:\n  tls.key: ${base64(data)}\n  user: YWRtaW4=\n`,
  'a YAML block': (data) =>
    `store: !!binary |\n${wrap(base64(data), 64).replace(/^(?=.)/gm, '  ')}port: 443\n`,
  'a narrow YAML block': (data) =>
    String(data).startsWith('-----') ? `k: |\n${wrap(base64(data), 30)}` : base64(data),
  'a .env file': (data) => `PORT=80\nKEY=${base64(data)}\nDEBUG=1\n`,
  'JSON with base64url': (data) => JSON.stringify({ name: 'a', value: data.toString('base64url') }),
  'JSON from PHP': (data) => JSON.stringify({ value: base64(data) }).replaceAll('/', '\\/'),
  'JSON with %3D': (data) =>
    JSON.stringify({ value: base64(data).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '%3D') }),
  'a query': (data) => `https://example.com/?key=${encodeURIComponent(base64(data))}&a=1`,
  XML: (data) => `<value>\n${wrap(base64(data), 76, '&#13;\n')}</value>`,
  hexadecimal: hex,
  'hexadecimal, wrapped': (data) => wrap(hex(data), 60),
  'hexadecimal with colons': (data) => `key: ${hex(data).replace(/..(?!$)/g, '$&:')}`,
  'hexadecimal from .NET': (data) =>
    `key: ${hex(data)
      .toUpperCase()
      .replace(/..(?!$)/g, '$&-')}`,
  'hexadecimal in groups': (data) => `key: ${hex(data).replace(/....(?!$)/g, '$& ')}`,
  'a C array': (data) =>
    `unsigned char key[] = {\n${wrap(
      listed(data, (byte) => `0x${hex([byte])}`),
      72,
    )}};\nint key_len = ${data.length};\n`,
  'a C string': (data) => `key =\n${wrap(hex(data).replace(/../g, '\\x$&'), 64).replace(/.+/g, '  "$&"')};`,
  'a Java array': (data) => `byte[] key = { ${listed(new Int8Array(data), String)} };`,
  'a Kotlin array': (data) =>
    `byteArrayOf(${listed(data, (byte) => `0x${hex([byte])}${byte > 127 ? '.toByte()' : ''}`)})`,
  'Python bytes': (data) => `key = b"${hex(data).replace(/../g, '\\x$&')}"\n`,
  "Python's repr": (data) => `{b'id': b'a', b'key': b'${Array.from(data, pythonByte).join('')}'}\n`,
  'a Buffer as JSON': (data) => JSON.stringify(data),
  'a Uint8Array as JSON': (data) => JSON.stringify(new Uint8Array(data)),
};
