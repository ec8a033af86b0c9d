import { printBytes, printNumber } from '@keyslot/core';
import { encodedPoint } from './encoding.js';
import { bits, type Domain, type EcKey, scalarOf } from './key.js';
import { generator } from './parameters.js';

function printDomain({ curve, explicit }: Domain): string {
  if (!explicit) return `ASN1 OID: ${curve.name}\n${curve.nist ? `NIST CURVE: ${curve.nist}\n` : ''}`;
  const { p, a, b, n, h } = curve.numbers;
  return [
    'Field Type: prime-field\n',
    printNumber('Prime:', p),
    printNumber('A:   ', a),
    printNumber('B:   ', b),
    printBytes(`Generator (${explicit.generatorForm}):`, generator(curve, explicit.generatorForm)),
    printNumber('Order: ', n),
    printNumber('Cofactor: ', h),
    explicit.seed ? printBytes('Seed:', explicit.seed) : '',
  ].join('');
}

function printPoint(key: EcKey): string {
  return printBytes('pub:', encodedPoint(key, {})) + printDomain(key.domain);
}

export function printParameters(key: EcKey): string {
  // OpenSSL prints no title for this one curve.
  const title = key.domain.curve.name === 'SM2' ? '' : `EC-Parameters: (${bits(key)} bit)\n`;
  return title + printDomain(key.domain);
}

export function printPublic(key: EcKey): string {
  return `Public-Key: (${bits(key)} bit)\n${printPoint(key)}`;
}

export function printPrivate(key: EcKey): string {
  return `Private-Key: (${bits(key)} bit)\n${printBytes('priv:', scalarOf(key))}${printPoint(key)}`;
}
