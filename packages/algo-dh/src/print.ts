import { primeGroup, printBytes, printNumber } from '@keyslot/core';
import { bits, type DhGroup, type DhKey } from './key.js';

function printNumbers(group: DhGroup): string {
  const { named, j, validation } = group;
  if (named) return `GROUP: ${named.name}\n`;
  const proof = validation ? `${printBytes('SEED:', validation.seed)}pcounter: ${validation.counter}\n` : '';
  return primeGroup.print(group) + (j === undefined ? '' : printNumber('J:   ', j)) + proof;
}

function printKey(title: string, key: DhKey, values: string): string {
  const { privateLength } = key.group;
  const advice = privateLength === undefined ? '' : `recommended-private-length: ${privateLength} bits\n`;
  return `DH ${title}: (${bits(key)} bit)\n${values}${printNumbers(key.group)}${advice}`;
}

function printPublicValue(key: DhKey): string {
  return printNumber('public-key:', primeGroup.publicValue(key));
}

export function printParameters(key: DhKey): string {
  return printKey('Parameters', key, '');
}

export function printPublic(key: DhKey): string {
  return printKey('Public-Key', key, printPublicValue(key));
}

export function printPrivate(key: DhKey): string {
  return printKey(
    'Private-Key',
    key,
    printNumber('private-key:', primeGroup.privateValue(key)) + printPublicValue(key),
  );
}
