import { bytes, type Fact, wire } from '@keyslot/core';
import type { SignedData } from './signature.js';

// OpenSSH's PROTOCOL.certkeys.

export const WHAT = 'OpenSSH key';
// OpenSSH itself takes 256 principals.
const LONGEST_LIST = 4096;
// The end of the year 9999. "Forever" is beyond it.
const LAST_SECOND = 253_402_300_799;
const KINDS: Readonly<Record<number, string>> = { 1: 'user', 2: 'host' };

export interface Certificate extends SignedData {
  readonly kind: string;
  readonly principals: readonly string[];
  /** In seconds. The end itself is no longer valid. */
  readonly period: readonly [start: number, end: number];
  readonly facts: readonly Fact[];
  /** The CA's public key. */
  readonly authority: Uint8Array;
}

function listIn<T>(fields: wire.Reader, readOne: (list: wire.Reader) => T): T[] {
  const [list, found] = [new wire.Reader(fields.string(), WHAT), [] as T[]];
  while (list.remaining > 0)
    if (found.push(readOne(list)) > LONGEST_LIST) list.fail('a list is absurdly long');
  return found;
}

function readOption(list: wire.Reader): string {
  const [name, data] = [list.text(), list.string()];
  const value = new wire.Reader(data, WHAT);
  if (data.length === 0) return name;
  const isText = data.length >= 4 && value.uint() === value.remaining;
  return `${name}=${isText ? new wire.Reader(data, WHAT).text() : bytes.toHex(data)}`;
}

/** Reads what follows the key's own fields. */
export function readCertificate(fields: wire.Reader, blob: Uint8Array): Certificate {
  const serial = String(bytes.toBigInt(fields.take(8)));
  const kind = KINDS[fields.uint()] ?? fields.fail('it is neither for a user nor for a host');
  const id = fields.text();
  const principals = listIn(fields, (list) => list.text());
  const [start, end] = [fields.uint(8), fields.uint(8)];
  const date = (seconds: number) => new Date(Math.min(seconds, LAST_SECOND) * 1000).toISOString();
  const [options, extensions] = [listIn(fields, readOption), listIn(fields, readOption)];
  fields.string();
  const authority = fields.string();
  const body = blob.slice(0, blob.length - fields.remaining);
  const signature = new wire.Reader(fields.string(), WHAT);
  const facts: Fact[] = [
    { name: 'sshCertificate', label: 'SSH certificate', value: kind, text: `for a ${kind}` },
    { name: 'sshKeyId', label: 'Identity', value: id },
    { name: 'sshSerial', label: 'Serial', value: serial },
    {
      name: 'sshPrincipals',
      label: 'Principals',
      value: principals,
      text: principals.join(', ') || 'none, which may stand for any',
    },
    { name: 'notBefore', value: date(start) },
    { name: 'notAfter', value: end > LAST_SECOND ? undefined : date(end) },
    { name: 'sshCriticalOptions', label: 'Critical options', value: options },
    { name: 'sshExtensions', label: 'Extensions', value: extensions },
  ];
  return {
    kind,
    principals,
    period: [start, end],
    facts,
    authority,
    body,
    signatureName: signature.text(),
    signature: signature.rest(),
  };
}
