import { type Digest, printNumber } from '@keyslot/core';
import { bits, type RsaKey, secretOf } from './key.js';
import { DEFAULT_DIGEST, DEFAULT_SALT_LENGTH } from './pss-parameters.js';

function digestText({ name }: Digest): string {
  if (name === DEFAULT_DIGEST) return 'SHA1 (default)';
  return name
    .toUpperCase()
    .replace(/^SHA(\d{3})/, 'SHA2-$1')
    .replace('512-', '512/');
}

export function printParameters({ pss }: RsaKey): string {
  if (!pss) return '';
  if (!pss.restrictions) return 'No PSS parameter restrictions\n';
  const { digest, mgf1Digest, saltLength } = pss.restrictions;
  return [
    'PSS parameter restrictions:',
    `  Hash Algorithm: ${digestText(digest)}`,
    `  Mask Algorithm: MGF1 with ${digestText(mgf1Digest)}`,
    `  Minimum Salt Length: ${saltLength}${saltLength === DEFAULT_SALT_LENGTH ? ' (default)' : ''}`,
    '  Trailer Field: 0x1 (default)\n',
  ].join('\n');
}

export function printPublic(key: RsaKey): string {
  const numbers = printNumber('Modulus:', key.n) + printNumber('Exponent:', key.e);
  return `Public-Key: (${bits(key)} bit)\n${numbers}${printParameters(key)}`;
}

export function printPrivate(key: RsaKey): string {
  const { d, p, q, dp, dq, qi, others } = secretOf(key);
  const named = {
    modulus: key.n,
    publicExponent: key.e,
    privateExponent: d,
    prime1: p,
    prime2: q,
    exponent1: dp,
    exponent2: dq,
    coefficient: qi,
  };
  return [
    `Private-Key: (${bits(key)} bit, ${others.length + 2} primes)\n`,
    ...Object.entries(named).map(([name, value]) => printNumber(`${name}:`, value)),
    ...others.flatMap((other, i) =>
      (['prime', 'exponent', 'coefficient'] as const).map((name) =>
        printNumber(`${name}${i + 3}:`, other[name]),
      ),
    ),
    printParameters(key),
  ].join('');
}
