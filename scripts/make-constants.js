// Writes the tables of curves and DH groups from what `openssl` knows, so that no constant is typed in.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

const openssl = (command, input) => execFileSync('openssl', command.split(' '), { input, encoding: 'utf8' });
const HEADER = '// Written by scripts/make-constants.js.\n';

const CURVES = [
  { name: 'prime256v1', oid: '1.2.840.10045.3.1.7', nist: 'P-256', jwk: 'P-256' },
  { name: 'secp384r1', oid: '1.3.132.0.34', nist: 'P-384', jwk: 'P-384' },
  { name: 'secp521r1', oid: '1.3.132.0.35', nist: 'P-521', jwk: 'P-521' },
  { name: 'secp256k1', oid: '1.3.132.0.10', jwk: 'secp256k1' },
  { name: 'secp224r1', oid: '1.3.132.0.33', nist: 'P-224' },
  { name: 'prime192v1', oid: '1.2.840.10045.3.1.1', nist: 'P-192' },
  { name: 'brainpoolP256r1', oid: '1.3.36.3.3.2.8.1.1.7' },
  { name: 'brainpoolP384r1', oid: '1.3.36.3.3.2.8.1.1.11' },
  { name: 'brainpoolP512r1', oid: '1.3.36.3.3.2.8.1.1.13' },
  { name: 'SM2', oid: '1.2.156.10197.1.301' },
];

function curveNumbers(name) {
  const text = openssl(`ecparam -name ${name} -param_enc explicit -text -noout`);
  const field = (label) => {
    const [, small, dump] =
      new RegExp(`^${label}:(?: +(\\d+).*| *\\n((?: {4}.*\\n)+))`, 'm').exec(text) ?? [];
    return small ?? dump?.replace(/[\s:]/g, '');
  };
  const [p, a, b, n] = ['Prime', 'A', 'B', 'Order'].map((label) => field(label).replace(/^0+(?=.)/, ''));
  const point = field('Generator \\(uncompressed\\)').slice(2);
  return {
    p,
    a,
    b,
    gx: point.slice(0, point.length / 2),
    gy: point.slice(point.length / 2),
    n,
    seed: field('Seed'),
  };
}

const GROUPS = [
  ...[2048, 3072, 4096, 6144, 8192].map((bits) => `ffdhe${bits}`),
  ...[1536, 2048, 3072, 4096, 6144, 8192].map((bits) => `modp_${bits}`),
  ...['dh_1024_160', 'dh_2048_224', 'dh_2048_256'],
];

function groupSource(name) {
  const dump = openssl('asn1parse', openssl(`genpkey -genparam -algorithm DHX -pkeyopt group:${name}`));
  const [p, g, q] = [...dump.matchAll(/INTEGER +:(\w+)/g)].map(
    ([, hex]) => `\`${hex.replace(/.{96}(?!$)/g, '$&\n        ')}\``,
  );
  return name.startsWith('dh_')
    ? `{ name: '${name}', p: ${p}, g: ${g}, q: ${q} }`
    : `{ name: '${name}', p: ${p} }`;
}

writeFileSync(
  'packages/algo-ec/src/known-curves.ts',
  `${HEADER}import type { CurveDefinition } from './options.js';

export const KNOWN_CURVES: readonly CurveDefinition[] = ${JSON.stringify(CURVES.map((curve) => ({ ...curve, ...curveNumbers(curve.name) })))};\n`,
);
writeFileSync(
  'packages/algo-dh/src/known-groups.ts',
  `${HEADER}
/** RFC 7919, RFC 3526 and RFC 5114, under OpenSSL's names. */
export const KNOWN_GROUPS: readonly { name: string; p: string; g?: string; q?: string }[] = [${GROUPS.map(groupSource).join(',')}];\n`,
);
