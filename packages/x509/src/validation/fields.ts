import { KeyslotError, type Limits } from '@keyslot/core';
import { EXTENSION_OIDS } from '../extensions/extensions.js';
import {
  readPolicyConstraints,
  readPolicyIds,
  readPolicyMappings,
  readSubtrees,
} from '../extensions/path-extensions.js';
import type { Certificate } from '../items/certificate.js';
import { readGeneralNames, withMailbox } from '../names/general-name.js';

// A critical extension must be one of these (RFC 5280 section 4.2).
const PROCESSED: readonly string[] = (
  [
    'basicConstraints',
    'keyUsage',
    'extendedKeyUsage',
    'altNames',
    'issuerAltNames',
    'nameConstraints',
    'policies',
    'policyMappings',
    'policyConstraints',
    'inhibitAnyPolicy',
    'crlDistributionPoints',
  ] as const
).map((name) => EXTENSION_OIDS[name]);

export type Fields = ReturnType<typeof fieldsOf>;

/** All that path validation reads of a certificate, beyond its names and its key. */
export function fieldsOf(certificate: Certificate, limits: Limits) {
  const { values, version, notBefore, notAfter } = certificate;
  if (version > 3 || (version < 3 && values.all.length > 0))
    throw new KeyslotError('MALFORMED', `Its version, ${version}, does not allow what it holds.`);
  if (new Set(values.all.map(({ oid }) => oid)).size < values.all.length)
    throw new KeyslotError('MALFORMED', 'An extension appears twice, so its meaning is unclear.');
  return {
    ...{ values, version, notBefore, notAfter },
    unknownCritical: values.all.find(({ oid, critical }) => critical && !PROCESSED.includes(oid))?.oid,
    basicConstraints: values.basicConstraints,
    keyUsage: values.keyUsage,
    purposes: values.decode('extendedKeyUsage', (value) => value.enter().list((list) => list.oid())),
    altNames:
      values.decode('altNames', (value) => readGeneralNames(value.enter(), limits).flatMap(withMailbox)) ??
      [],
    nameConstraints: values.decode('nameConstraints', readSubtrees),
    policies: values.decode('policies', readPolicyIds),
    policyMappings: values.decode('policyMappings', readPolicyMappings),
    policyConstraints: values.decode('policyConstraints', readPolicyConstraints),
    inhibitAnyPolicy: values.decode('inhibitAnyPolicy', (value) => value.smallInteger()),
    subjectKeyId: values.subjectKeyId,
    authorityKeyId: values.authorityKeyId,
  };
}
