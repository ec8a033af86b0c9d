import { primeGroup, printNumber } from '@keyslot/core';
import { bits, complete, type DsaKey, publicValue } from './key.js';

function printValues(key: DsaKey): string {
  return printNumber('pub: ', publicValue(key)) + (key.group ? primeGroup.print(key.group) : '');
}

export function printParameters(key: DsaKey): string {
  return `DSA-Parameters: (${bits(key)} bit)\n${primeGroup.print(complete(key).group)}`;
}

export function printPublic(key: DsaKey): string {
  return `Public-Key: (${key.group ? `${bits(key)} bit` : 'parameters inherited'})\n${printValues(key)}`;
}

export function printPrivate(key: DsaKey): string {
  return `Private-Key: (${bits(key)} bit)\n${printNumber('priv:', primeGroup.privateValue(key))}${printValues(key)}`;
}
