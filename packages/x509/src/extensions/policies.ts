import { checkOptions, type DerReader, quote, Tag } from '@keyslot/core';
import { IA5String, Utf8String } from 'asn1js';
import { isWellFormed } from '../names/alt-name-input.js';
import { invalid, listOf, type Node, oid, parseText, sequence } from '../encoding/asn1.js';

// PolicyInformation ::= SEQUENCE { policy OID, qualifiers SEQUENCE OF SEQUENCE { id OID, value ANY } OPTIONAL }
// RFC 5280 section 4.2.1.4

/** A policy that a certificate was issued under. */
export interface CertificatePolicy {
  readonly oid: string;
  /** Where its certification practice statement is. */
  readonly cps?: readonly string[];
  /** Texts to show a user. */
  readonly notices?: readonly string[];
}

const CPS = '1.3.6.1.5.5.7.2.1';
const USER_NOTICE = '1.3.6.1.5.5.7.2.2';
const LONGEST_NOTICE = 200;
const LONGEST_TEXT_READ = 65_536;

function readText(reader: DerReader): string {
  const element = reader.element();
  return (
    (element.length > LONGEST_TEXT_READ ? undefined : parseText(element)) ??
    reader.fail('a qualifier is not text, or absurdly long')
  );
}

function readPolicy(list: DerReader): CertificatePolicy {
  const fields = list.enter();
  const identifier = fields.oid();
  const [cps, notices]: [string[], string[]] = [[], []];
  fields.optional(Tag.sequence)?.list((qualifiers) => {
    const qualifier = qualifiers.enter();
    const type = qualifier.oid();
    if (type === CPS) cps.push(readText(qualifier));
    if (type !== USER_NOTICE) return;
    const notice = qualifier.enter();
    // A notice's reference numbers mean nothing without its organization's own file.
    notice.optional(Tag.sequence);
    if (notice.peek() !== undefined) notices.push(readText(notice));
  });
  fields.end();
  return { oid: identifier, ...(cps.length > 0 && { cps }), ...(notices.length > 0 && { notices }) };
}

export function readPolicies(value: DerReader): CertificatePolicy[] {
  return value.enter().list(readPolicy);
}

function encodeCps(value: string): Node {
  if (typeof value === 'string' && isWellFormed({ type: 'uri', value }))
    return sequence([oid(CPS), new IA5String({ value })]);
  throw invalid(`The practice statement's place ${quote(value)} is not an absolute URI.`);
}

function encodeNotice(value: string): Node {
  if (
    typeof value === 'string' &&
    /^[^\p{Cc}\p{Cs}]+$/u.test(value) &&
    Array.from(value).length <= LONGEST_NOTICE
  )
    return sequence([oid(USER_NOTICE), sequence([new Utf8String({ value })])]);
  throw invalid(`A notice must be one line of at most ${LONGEST_NOTICE} characters.`);
}

export function encodePolicies(given: readonly (string | CertificatePolicy)[]): Node {
  const policies = given.map((each) => (typeof each === 'string' ? { oid: each } : each));
  const encoded = policies.map((policy: CertificatePolicy) => {
    checkOptions(policy, ['oid', 'cps', 'notices'], 'a policy', 'INVALID_ARGUMENT');
    const qualifiers = [
      ...listOf(policy.cps, 'cps').map(encodeCps),
      ...listOf(policy.notices, 'notices').map(encodeNotice),
    ];
    return sequence([oid(policy.oid), qualifiers.length > 0 && sequence(qualifiers)]);
  });
  if (new Set(policies.map((policy) => policy.oid)).size === policies.length) return sequence(encoded);
  throw invalid('A policy may be given only once.');
}
