// What `openssl x509 -text` says of a certificate, in the shape of Keyslot's fields.
import { spawnSync } from 'node:child_process';

const USAGES = {
  'Digital Signature': 'digitalSignature',
  'Non Repudiation': 'nonRepudiation',
  'Key Encipherment': 'keyEncipherment',
  'Data Encipherment': 'dataEncipherment',
  'Key Agreement': 'keyAgreement',
  'Certificate Sign': 'keyCertSign',
  'CRL Sign': 'cRLSign',
  'Encipher Only': 'encipherOnly',
  'Decipher Only': 'decipherOnly',
};
const PURPOSES = {
  'TLS Web Server Authentication': 'serverAuth',
  'TLS Web Client Authentication': 'clientAuth',
  'Code Signing': 'codeSigning',
  'E-mail Protection': 'emailProtection',
  'Time Stamping': 'timeStamping',
  'OCSP Signing': 'OCSPSigning',
};
const METHODS = { OCSP: 'ocsp', 'CA Issuers': 'caIssuers' };

const run = (args, input) => spawnSync('openssl', args, { input, encoding: 'utf8' }).stdout;
const oids = new Map(
  [...(run(['list', '-objects']) ?? '').matchAll(/^(\S+) = (?:(.*), )?([\d.]+)$/gm)].map(
    ([, short, long, oid]) => [long ?? short, oid],
  ),
);
const oidOf = (name) => oids.get(name) ?? name;
const all = (text, pattern) => text && [...text.matchAll(pattern)].map((match) => match.at(-1).trim());
const hex = (text) =>
  text
    ?.match(/^\s*(?:keyid:)?((?:[\dA-F]{2}:?)+)$/m)?.[1]
    .replaceAll(':', '')
    .toLowerCase();
// OpenSSL writes directory names and IPv6 in forms of its own, so of those only the type is compared.
const theirName = (text) =>
  /^(DNS|email|URI):|^IP:\d+\./.test(text)
    ? text.trim().replace(/^\w+/, (type) => type.toLowerCase())
    : /^(DirName|IP)/.test(text)
      ? text.slice(0, 2).toLowerCase()
      : 'other';
function ourName({ type, value }) {
  if (type === 'ip' && value.includes('.'))
    return `ip:${value.replace(/\/(\d+)$/, (_, bits) => `/${[0, 8, 16, 24].map((at) => 256 - 2 ** (8 - Math.min(8, Math.max(0, bits - at)))).join('.')}`)}`;
  return ['dns', 'email', 'uri'].includes(type)
    ? `${type}:${value}`
    : ({ directory: 'di', ip: 'ip' }[type] ?? 'other');
}

/** Gives undefined if OpenSSL cannot read it. */
export function opensslFields(certificate) {
  const text = run(
    'x509 -noout -subject -issuer -fingerprint -sha256 -nameopt RFC2253,-esc_msb -text'.split(' '),
    certificate.export(),
  );
  if (!text) return undefined;
  const section = (title) =>
    new RegExp(`^ {12}(?:X509v3 )?${title}: ?(?:critical)?\\n((?:(?: {13,}.*)?\\n)*)`, 'm').exec(text)?.[1];
  const [permitted, excluded] = ['Permitted', 'Excluded'].map((side) =>
    all(
      new RegExp(`${side}:\\n((?: {17,}.*\\n)*)`).exec(section('Name Constraints') ?? '')?.[1],
      /^.+$/gm,
    )?.map(theirName),
  );
  return {
    subject: /^subject=(.*)/m.exec(text)[1],
    issuer: /^issuer=(.*)/m.exec(text)[1],
    fingerprint: hex(/Fingerprint=(.*)/.exec(text)[1]),
    pathLength: all(section('Basic Constraints'), /pathlen:(\d+)/g)?.map(Number)[0],
    keyUsage: all(section('Key Usage')?.trim(), /[^,]+/g)?.map((name) => USAGES[name]),
    extendedKeyUsage: all(section('Extended Key Usage')?.trim(), /[^,]+/g)?.map(
      (name) => PURPOSES[name] ?? oidOf(name),
    ),
    subjectKeyId: hex(section('Subject Key Identifier')),
    authorityKeyId: hex(section('Authority Key Identifier')),
    permitted,
    excluded,
    policies: all(section('Certificate Policies'), /^ +Policy: (.*)/gm)?.map(oidOf),
    cps: all(section('Certificate Policies'), /^ +CPS: (.*)/gm),
    notices: all(section('Certificate Policies'), /^ +Explicit Text: (.*)/gm)?.length,
    crls: all(
      section('CRL Distribution Points'),
      /(?:DNS|email|URI|DirName):.*?(?= +(?:CRL Issuer|Reasons|Full Name|Relative Name):|$)/gm,
    )?.map(theirName),
    access: all(section('Authority Information Access'), /^ +(.+)$/gm)?.map((line) => {
      const [, method, location] = /(.*?) - (.*)/.exec(line) ?? [];
      return `${METHODS[method] ?? oidOf(method)} ${theirName(location)}`;
    }),
  };
}

export function ourFields(certificate) {
  const {
    subject,
    issuer,
    pathLength,
    keyUsage,
    extendedKeyUsage,
    subjectKeyId,
    authorityKeyId,
    nameConstraints,
    policies,
  } = certificate;
  return {
    ...{ subject, issuer, pathLength, keyUsage, extendedKeyUsage, subjectKeyId, authorityKeyId },
    fingerprint: certificate.fingerprint(),
    permitted: nameConstraints?.permitted?.map(ourName),
    excluded: nameConstraints?.excluded?.map(ourName),
    policies: policies?.map(({ oid }) => oid),
    cps: policies?.flatMap(({ cps = [] }) => cps.map((each) => each.trim())),
    notices: policies?.flatMap(({ notices = [] }) => notices).length,
    crls: certificate.crlDistributionPoints?.flatMap(({ names = [], issuer: signers = [] }) =>
      [...names, ...signers].map(ourName),
    ),
    access: certificate.authorityInfoAccess?.map(({ method, location }) => `${method} ${ourName(location)}`),
  };
}
