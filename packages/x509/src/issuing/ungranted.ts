import { bytes, KeyslotError, quote } from '@keyslot/core';
import { EXTENSION_OIDS } from '../extensions/extensions.js';
import type { Certificate } from '../items/certificate.js';
import type { CertificateRequest } from '../items/request.js';
import { comparableName } from '../names/name.js';

const { subjectKeyId, authorityKeyId, basicConstraints, keyUsage, extendedKeyUsage, altNames } =
  EXTENSION_OIDS;
// The CA chooses the identifiers, and the others are compared by their meaning.
const NOT_COMPARED: readonly string[] = [
  subjectKeyId,
  authorityKeyId,
  basicConstraints,
  keyUsage,
  extendedKeyUsage,
  altNames,
];

function missing(what: string, asked: readonly string[] = [], granted: readonly string[] = []): string[] {
  const held = new Set(granted);
  const lacking = asked.filter((each) => !held.has(each));
  return lacking.length > 0 ? [`${what} ${lacking.join(', ')}`] : [];
}

function compared(request: CertificateRequest, made: Certificate): string[] {
  const namesOf = (item: CertificateRequest | Certificate) =>
    item.altNames.map(({ type, value }) => `${type} ${quote(value)}`);
  const granted = made.extensions;
  const others = request.extensions
    .filter(
      ({ oid, value }) =>
        !NOT_COMPARED.includes(oid) &&
        !granted.some((each) => each.oid === oid && bytes.equal(each.value, value)),
    )
    .map(({ oid }) => Object.entries(EXTENSION_OIDS).find(([, known]) => known === oid)?.[0] ?? oid);
  const { subject, ca, pathLength } = request;
  return [
    ...(subject === '' || comparableName(subject) === comparableName(made.subject)
      ? []
      : [`the subject "${subject}"`]),
    ...missing('the names', namesOf(request), namesOf(made)),
    ...(ca && !made.ca ? ['to be a CA'] : []),
    ...(made.ca && !ca && request.extensions.some(({ oid }) => oid === basicConstraints)
      ? ['to be no CA']
      : []),
    ...(made.ca && pathLength !== undefined && pathLength !== made.pathLength
      ? [`the path length ${pathLength}`]
      : []),
    ...missing('the key usage', request.keyUsage, made.keyUsage),
    ...missing('the extended key usage', request.extendedKeyUsage, made.extendedKeyUsage),
    ...missing('the extension', others),
  ];
}

/** What a request asked for, and the certificate lacks. */
export function ungranted(request: CertificateRequest, made: Certificate): string[] {
  try {
    return compared(request, made);
  } catch (error) {
    if (error instanceof KeyslotError) return ['something that cannot be read'];
    throw error;
  }
}
