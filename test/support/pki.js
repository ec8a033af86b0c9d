// Certificates and CRLs that may break any rule, which Keyslot's own makers refuse to. node:crypto signs them.
import { createHash, createPrivateKey, createPublicKey, sign } from 'node:crypto';
import { der, encodePem, Tag } from '@keyslot/core';

const { element, sequence, oid, integer } = der;
const bytesOf = (value, encoding) => new Uint8Array(Buffer.from(value, encoding));
const tagged = (number, ...parts) => element(Tag.explicit(number), parts);
const primitive = (number, content) => element(Tag.implicit(number), [bytesOf(content)]);
const optional = (value, make) => (value === undefined || value === false ? undefined : make(value));
const TRUE = element(Tag.boolean, [Uint8Array.of(255)]);

export const day = (number) => new Date(Date.UTC(2030, 0, 1) + number * 86_400_000);
export const NOW = day(0);
export const ANY_POLICY = '2.5.29.32.0';

const TYPES = { CN: '2.5.4.3', O: '2.5.4.10', OU: '2.5.4.11', E: '1.2.840.113549.1.9.1' };
const USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
];
const PURPOSES = {
  serverAuth: 1,
  clientAuth: 2,
  codeSigning: 3,
  emailProtection: 4,
  timeStamping: 8,
  OCSPSigning: 9,
};
const SCHEMES = {
  ed25519: () => der.algorithm('1.3.101.112'),
  rsa: (digest) => der.algorithm(`1.2.840.113549.1.1.${{ md5: 4, sha1: 5, sha256: 11 }[digest]}`, der.NULL),
  ec: () => der.algorithm('1.2.840.10045.4.3.2'),
  dsa: () => der.algorithm('2.16.840.1.101.3.4.3.2'),
};

const knownKeys = new Map();

/** The same Ed25519 key for the same label. */
export function keyFor(label) {
  const prefix = Buffer.from('302e020100300506032b657004220420', 'hex');
  const key = Buffer.concat([prefix, createHash('sha256').update(label).digest()]);
  if (!knownKeys.has(label)) knownKeys.set(label, createPrivateKey({ key, format: 'der', type: 'pkcs8' }));
  return knownKeys.get(label);
}

const spkiOf = (key) => bytesOf(createPublicKey(key).export({ type: 'spki', format: 'der' }));
const idOf = (key) => bytesOf(createHash('sha1').update(spkiOf(key)).digest());

function members(part, tag = 0x0c) {
  return part.split('+').map((text) => {
    const [type, value] = text.includes('=') ? text.split('=') : ['CN', text];
    const content =
      tag === 0x1e
        ? Buffer.from(value, 'utf16le').swap16()
        : Buffer.from(value, tag === 0x14 ? 'latin1' : 'utf8');
    return sequence(oid(TYPES[type]), element(type === 'E' ? 0x16 : tag, [bytesOf(content)]));
  });
}

/** From "O=a/CN=b+OU=c", or a bare common name, in strings with this tag. */
export function name(text, tag) {
  if (typeof text !== 'string') return text;
  return sequence(
    ...text
      .split('/')
      .filter(Boolean)
      .map((part) => element(Tag.set, members(part, tag))),
  );
}

/** From "dns:a", "email:a@b", "uri:…", "dir:O=a", "ip:" with hexadecimal, or "other:" with an OID, "=" and text. */
export function generalName(text) {
  if (typeof text !== 'string') return text;
  const [, form, value] = /^(\w+):(.*)$/s.exec(text);
  if (form === 'dir') return tagged(4, name(value));
  if (form === 'other')
    return tagged(0, oid(value.split('=')[0]), tagged(0, element(0x0c, [bytesOf(value.split('=')[1])])));
  return primitive(
    { email: 1, dns: 2, uri: 6, ip: 7, id: 8 }[form],
    /^i/.test(form) ? Buffer.from(value, 'hex') : value,
  );
}

function bitList(positions, tag = Tag.bitString) {
  const last = Math.max(0, ...positions);
  const flags = positions.reduce((all, position) => all | (0x8000 >> position), 0);
  return element(tag, [Uint8Array.of(7 - (last % 8), flags >> 8, flags & 255).slice(0, 2 + (last >> 3))]);
}

export const extension = (id, value, critical) =>
  sequence(
    oid(typeof id === 'number' ? `2.5.29.${id}` : id),
    critical ? TRUE : undefined,
    der.octetString(value),
  );

const time = (date) => element(0x17, [bytesOf(`${date.toISOString().replace(/\D/g, '').slice(2, 14)}Z`)]);
const serialOf = (serial) =>
  typeof serial === 'string' ? element(Tag.integer, [bytesOf(serial, 'hex')]) : integer(serial);
const listOf = (all) => optional(all.some(Boolean), () => element(Tag.sequence, all));
const place = ({ names, relative }) =>
  optional(names ?? relative, () =>
    tagged(0, names ? tagged(0, ...names.map(generalName)) : tagged(1, ...members(relative))),
  );

function signed(label, key, digest, fields) {
  const scheme = SCHEMES[key.asymmetricKeyType](digest);
  const body = der.encode(sequence(...fields(scheme)));
  const signature = sign(key.asymmetricKeyType === 'ed25519' ? null : digest, body, key);
  const encoded = der.encode(sequence(body, scheme, der.bitString(bytesOf(signature))));
  return { der: encoded, pem: encodePem(label, encoded) };
}

function extensionsOf(given, key, issuerKey) {
  const { ca, pathLength, usage = ca ? ['keyCertSign', 'cRLSign'] : undefined, ids = true } = given;
  const subtrees = (number, names) =>
    optional(names, () =>
      tagged(number, ...names.map((each) => sequence(...[each].flat().map(generalName)))),
    );
  const count = (number, value) => optional(value, () => primitive(number, [value]));
  const point = (each) =>
    sequence(
      place(each),
      optional(each.reasons, (reasons) => bitList(reasons, Tag.implicit(1))),
      optional(each.issuer, (issuer) => tagged(2, generalName(`dir:${issuer}`))),
    );
  const purpose = (each) => oid(PURPOSES[each] ? `1.3.6.1.5.5.7.3.${PURPOSES[each]}` : each);
  return [
    optional(ca !== undefined, () =>
      extension(19, sequence(ca ? TRUE : undefined, optional(pathLength, integer)), true),
    ),
    optional(usage, () => extension(15, bitList(usage.map((each) => USAGES.indexOf(each))), true)),
    optional(ids, () => extension(14, der.octetString(idOf(key)))),
    optional(ids, () => extension(35, sequence(primitive(0, idOf(issuerKey))))),
    optional(given.purposes, (all) => extension(37, sequence(...all.map(purpose)))),
    optional(given.names, (all) => extension(17, sequence(...all.map(generalName)))),
    optional(given.permit ?? given.exclude, () =>
      extension(30, sequence(subtrees(0, given.permit), subtrees(1, given.exclude)), true),
    ),
    optional(given.policies, (all) => extension(32, sequence(...all.map((each) => sequence(oid(each)))))),
    optional(given.mappings, (all) =>
      extension(33, sequence(...all.map((pair) => sequence(...pair.map(oid)))), true),
    ),
    optional(given.requireExplicit ?? given.inhibitMapping, () =>
      extension(36, sequence(count(0, given.requireExplicit), count(1, given.inhibitMapping)), true),
    ),
    optional(given.inhibitAny, (skip) => extension(54, integer(skip), true)),
    optional(given.points, (all) => extension(31, sequence(...all.map(point)))),
    ...(given.extensions ?? []),
  ];
}

let lastSerial = 0;

/** With no issuer, it is self-signed. Its key follows from its subject, unless `key` is a label or a KeyObject. */
export function certificate(subject, issuer, given = {}) {
  const {
    from = day(-100),
    until = day(100),
    serial = ++lastSerial,
    version = 3,
    digest = 'sha256',
    key: label = subject,
  } = given;
  const key = typeof label === 'string' ? keyFor(label) : label;
  const above = issuer ?? { subject, key };
  const extensions = given.bare ? undefined : listOf(extensionsOf(given, key, above.key));
  const made = signed('CERTIFICATE', given.signer ?? above.key, digest, (scheme) => [
    optional(version > 1, () => tagged(0, integer(version - 1))),
    serialOf(serial),
    scheme,
    name(above.subject),
    sequence(time(from), time(until)),
    name(subject),
    given.spki ?? spkiOf(key),
    optional(extensions, () => tagged(3, extensions)),
  ]);
  return { ...made, subject, key, serial };
}

export const authority = (subject, issuer, given) => certificate(subject, issuer, { ca: true, ...given });

/** Each of `revoked` has a `serial`, and may have a `reason` code, a `date`, an `issuer` and `extensions`. */
export function crl(issuer, given = {}) {
  const {
    from = day(-1),
    until = day(1),
    number = 1,
    revoked = [],
    scope,
    digest = 'sha256',
    ids = true,
  } = given;
  const flag = (tagNumber, value) => optional(value, () => primitive(tagNumber, [255]));
  const entries = revoked.map((each) =>
    sequence(
      serialOf(each.serial),
      time(each.date ?? day(-2)),
      listOf([
        optional(each.reason, (code) => extension(21, element(0x0a, [Uint8Array.of(code)]))),
        optional(each.issuer, (other) => extension(29, sequence(generalName(`dir:${other}`)), true)),
        ...(each.extensions ?? []),
      ]),
    ),
  );
  const extensions = listOf([
    optional(ids, () => extension(35, sequence(primitive(0, idOf(issuer.key))))),
    optional(number, () => extension(20, integer(number))),
    optional(given.base, (base) => extension(27, integer(base), true)),
    optional(scope, () =>
      extension(
        28,
        sequence(
          place(scope),
          flag(1, scope.onlyUsers),
          flag(2, scope.onlyCas),
          optional(scope.reasons, (reasons) => bitList(reasons, Tag.implicit(3))),
          flag(4, scope.indirect),
          flag(5, scope.onlyAttributes),
        ),
        true,
      ),
    ),
    ...(given.extensions ?? []),
  ]);
  return signed('X509 CRL', given.signer ?? issuer.key, digest, (scheme) => [
    integer(1),
    scheme,
    name(issuer.subject),
    time(from),
    optional(until, time),
    listOf(entries),
    optional(extensions, () => tagged(0, extensions)),
  ]);
}

export const pemOf = (...items) =>
  items
    .flat()
    .map(({ pem }) => pem)
    .join('');
