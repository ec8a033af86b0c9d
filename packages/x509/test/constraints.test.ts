import { createCertificate } from 'keyslot';
import { coded, folderWith, instance, pem, spawn, withTool } from '#support';

const warnings = [];
const keys = instance({ onWarning: ({ message }) => warnings.push(message) });
const make = (options) =>
  createCertificate(keys, { key: keys.readKey(pem('ec-P-256')), subject: 'CN=CA', ca: true, ...options });
const permit = (name) => make({ nameConstraints: { permitted: [name] } });

test.each(['10.0.0.0/255.0.255.0', '0.0.0.0/0.0.0.255', '2001::/ffff:0:ffff::'])(
  'the mask of %s is refused',
  async (name) => {
    await expect(permit(name)).rejects.toEqual(coded('INVALID_ARGUMENT', /has a gap/));
  },
);

test.each(['300ea00c300a87080a000000ff00ff00', '300aa00830068204612e2e62'])(
  'the raw constraint %s is warned of',
  async (hex) => {
    warnings.length = 0;
    await make({ extensions: [{ oid: '2.5.29.30', critical: true, value: Buffer.from(hex, 'hex') }] });
    expect(warnings).toEqual([expect.stringMatching(/2.5.29.30/)]);
  },
);

const GO = `package main
import ("crypto/x509"; "encoding/pem"; "fmt"; "io"; "os")
func main() {
  rest, _ := io.ReadAll(os.Stdin)
  for block, rest := pem.Decode(rest); block != nil; block, rest = pem.Decode(rest) {
    _, err := x509.ParseCertificate(block.Bytes)
    fmt.Println(err)
  }
}`;
const VALUES = [
  ...[
    '',
    '.',
    'a',
    '.a.b',
    '..a',
    'a..b',
    'a.b.',
    '*.a',
    '_a.b',
    'a b',
    'ü.example',
    '。a',
    'a。',
    'ü。。a',
    'a.1',
    'https://a.b',
  ],
  ...[
    'a@b.c',
    '@b.c',
    'a@.b',
    'a.@b',
    '"a b"@c',
    '"a@b"@c',
    '""@c',
    '"a\\"b"@c',
    'ü@a',
    'a@ü.b',
    '[::1]',
    '::1',
    '1.2.3.4',
    '１.２.３.４',
  ],
  ...[
    '0.0.0.0/0',
    '10.0.0.0/255.0.0.0',
    '10.0.0.0/255.0.255.0',
    '10.0.0.0/ffff::',
    '::/0',
    '::ffff:10.0.0.0/104',
    '::/0:ffff::',
    'O=a',
  ],
];

withTool('go')('Go', () => {
  test('parses every constraint that is written', async () => {
    const names = ['', 'DNS:', 'IP:', 'email:', 'URI:', 'dirName:'].flatMap((type) =>
      VALUES.map((value) => type + value),
    );
    const outcomes = await Promise.allSettled(names.map(permit));
    const written = outcomes.flatMap(({ value }, i) =>
      value ? { name: names[i], text: value.export() } : [],
    );
    const input = written.map(({ text }) => text).join('');
    const lines = spawn('go', ['run', 'main.go'], { cwd: folderWith({ 'main.go': GO }), input }).stdout.split(
      '\n',
    );
    expect(written.length).toBeGreaterThan(30);
    expect(written.map(({ name }, i) => [name, lines[i]])).toEqual(
      written.map(({ name }) => [name, '<nil>']),
    );
  }, 120_000);
});
