import type { AltName, DistributionPoint } from '@keyslot/x509';
import type { Summary } from './summary.js';

// As OpenSSL writes them, and the command's flags take them.
const PREFIXES = {
  dns: 'DNS',
  ip: 'IP',
  email: 'email',
  uri: 'URI',
  directory: 'dirName',
  oid: 'RID',
  other: 'other',
};
const ACCESS_LABELS: Readonly<Record<string, string>> = { ocsp: 'OCSP', caIssuers: 'Issuer URL' };

function nameText({ type, value }: AltName): string {
  return `${PREFIXES[type]}:${value}`;
}

export function namesText(names: readonly AltName[] | undefined): string | undefined {
  return names?.map(nameText).join(', ');
}

function locationText(name: AltName): string {
  return name.type === 'uri' ? name.value : nameText(name);
}

function pointText({ names = [], relativeName, issuer = [] }: DistributionPoint): string {
  return relativeName ?? (names.length > 0 ? names : issuer).map(locationText).join(', ');
}

export function extensionRows(summary: Summary): [label: string, value: string | undefined][] {
  return [
    ['Path length', summary.pathLength?.toString()],
    ['Usage', summary.keyUsage?.join(', ')],
    ['Extended usage', summary.extendedKeyUsage?.join(', ')],
    ['Permitted', namesText(summary.nameConstraints?.permitted)],
    ['Excluded', namesText(summary.nameConstraints?.excluded)],
    ['Policies', summary.policies?.map(({ oid }) => oid).join(', ')],
    ['CRL', summary.crlDistributionPoints?.map(pointText).join(', ')],
    ...(summary.authorityInfoAccess ?? []).map(({ method, location }): [string, string] => [
      ACCESS_LABELS[method] ?? method,
      locationText(location),
    ]),
    ['Subject key ID', summary.subjectKeyId],
    ['Issuer key ID', summary.authorityKeyId],
  ];
}
