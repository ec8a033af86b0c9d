import { bytes, checkChoice, checkOptions, der, type Policy, quote, type Source } from '@keyslot/core';
import { invalid, listOf } from '../encoding/asn1.js';
import { purposeOid } from '../extensions/extension-input.js';
import type { PURPOSES } from '../extensions/extension-values.js';
import { hostOf, ipBytes } from '../names/address.js';
import { isHost } from '../names/alt-name-input.js';
import { type Mailbox, mailboxOf } from '../names/matching.js';

/** Options of `validate`. */
export interface ValidateOptions {
  /** What the certificate is to be used for: an extended key usage by name or OID, or `any`. */
  purpose: keyof typeof PURPOSES | 'any' | (string & {});
  /** Certificates that may complete the path, in any order. They are not trusted. */
  intermediates?: Source | readonly Source[];
  /** The DNS name or IP address that the certificate must be for. */
  host?: string;
  /** The e-mail address that the certificate must be for. */
  email?: string;
  /** Now, by default. */
  at?: Date;
  /** If given, even as an empty list, every certificate below the anchor needs a current CRL. */
  crls?: Source | readonly Source[];
  /** With `leaf`, only the leaf needs a CRL. */
  revocation?: 'all' | 'leaf';
  /** The least strength of keys and signatures: 112 by default, and never less than the instance's policy. */
  minSecurityBits?: number;
  /** The initial inputs of RFC 5280 section 6.1.1. */
  certificatePolicies?: {
    /** OIDs; any, by default. They bind only if `requireExplicit` is set, or the path itself requires a policy. */
    acceptable?: readonly string[];
    requireExplicit?: boolean;
    inhibitMapping?: boolean;
    inhibitAny?: boolean;
  };
}

export type PolicyInputs = NonNullable<ValidateOptions['certificatePolicies']>;

/** The options, checked and ready to compare. */
export interface Demands {
  /** An OID, or nothing for any purpose. */
  readonly purpose?: string;
  readonly host?: { readonly form: 'dns' | 'ip'; readonly value: string; readonly text: string };
  readonly email?: Mailbox;
  /** In whole seconds, as certificates have it. */
  readonly at: Date;
  readonly revocation?: 'all' | 'leaf';
  readonly minSecurityBits: number;
  readonly policies: PolicyInputs;
}

const OPTIONS = [
  'purpose',
  'intermediates',
  'host',
  'email',
  'at',
  'crls',
  'revocation',
  'minSecurityBits',
  'certificatePolicies',
];
const POLICY_FLAGS = ['requireExplicit', 'inhibitMapping', 'inhibitAny'] as const;
const DEFAULT_SECURITY_BITS = 112;
const MOST_SECURITY_BITS = 512;

/** Objects of another realm fail `instanceof`. */
const isA = (value: unknown, name: string) => Object.prototype.toString.call(value) === `[object ${name}]`;

function checkedOid(text: string): string {
  der.oid(typeof text === 'string' ? text : '');
  return text;
}

function checkedPurpose(purpose: unknown): string | undefined {
  if (typeof purpose !== 'string')
    throw invalid('Give a purpose, such as "serverAuth", "clientAuth" or "codeSigning", or else "any".');
  return purpose === 'any' ? undefined : checkedOid(purposeOid(purpose));
}

/** With its labels in ASCII (RFC 9525 section 6.3). */
const inAscii = (domain: string) =>
  /\P{ASCII}/u.test(domain) ? (hostOf(domain) ?? '') : domain.toLowerCase();

function checkedHost(host: unknown): Demands['host'] {
  const text = typeof host === 'string' ? host : '';
  const address = ipBytes(text.replace(/^\[(.*:.*)\]$/, '$1'));
  if (address) return { form: 'ip', value: bytes.toHex(address), text };
  const value = inAscii(text).replace(/\.$/, '');
  if (isHost(value)) return { form: 'dns', value, text: value };
  throw invalid(
    `The host ${quote(host)} is no DNS name or IP address. Give it with no scheme, port or wildcard.`,
  );
}

function checkedEmail(email: unknown): Mailbox {
  const mailbox = typeof email === 'string' && mailboxOf(email.replace(/(?<=@)[^@]*$/, inAscii));
  if (mailbox) return mailbox;
  throw invalid(`${quote(email)} is not an e-mail address.`);
}

function checkedTime(at: Date): Date {
  const time = isA(at, 'Date') ? at.getTime() : NaN;
  if (Number.isNaN(time)) throw invalid('The option at must be a valid Date.');
  return new Date(Math.floor(time / 1000) * 1000);
}

function checkedPolicies(given: PolicyInputs): PolicyInputs {
  if (!isA(given, 'Object')) throw invalid('certificatePolicies must be a plain object.');
  checkOptions(given, ['acceptable', ...POLICY_FLAGS], 'certificatePolicies', 'INVALID_ARGUMENT');
  for (const name of POLICY_FLAGS)
    if (!['boolean', 'undefined'].includes(typeof given[name]))
      throw invalid(`${name} must be true or false.`);
  const { acceptable, requireExplicit, inhibitMapping, inhibitAny } = given;
  return {
    acceptable: acceptable === undefined ? undefined : listOf(acceptable, 'acceptable').map(checkedOid),
    ...{ requireExplicit, inhibitMapping, inhibitAny },
  };
}

export function demandsOf(options: ValidateOptions | undefined, policy: Policy): Demands {
  const given: Partial<ValidateOptions> = options ?? {};
  checkOptions(given, OPTIONS, 'the options of validate', 'INVALID_ARGUMENT');
  const { host, email, crls, at = new Date(), certificatePolicies = {} } = given;
  const { minSecurityBits = DEFAULT_SECURITY_BITS } = given;
  const revocation = checkChoice(given.revocation, ['all', 'leaf'] as const, 'revocation');
  if (revocation && crls === undefined)
    throw invalid('Revocation is checked against CRLs, and none are given. Keyslot fetches nothing.');
  if (!Number.isInteger(minSecurityBits) || minSecurityBits < 0 || minSecurityBits > MOST_SECURITY_BITS)
    throw invalid('minSecurityBits is a strength, not a key length: RSA-2048 has 112, and P-256 has 128.');
  return {
    purpose: checkedPurpose(given.purpose),
    host: host === undefined ? undefined : checkedHost(host),
    email: email === undefined ? undefined : checkedEmail(email),
    at: checkedTime(at),
    revocation: crls === undefined ? undefined : (revocation ?? 'all'),
    minSecurityBits: Math.max(minSecurityBits, policy.minSecurityBits),
    policies: checkedPolicies(certificatePolicies),
  };
}
