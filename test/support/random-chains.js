// Seeded chains that are mostly sound, for the comparison with other tools and for the fuzzer.
import { createHash } from 'node:crypto';
import { der } from '@keyslot/core';
import { ANY_POLICY, authority, certificate, crl, day, extension, keyFor } from './pki.js';

const HOSTS = ['a.test', 'www.a.test', 'x.www.a.test', 'b.test'];
const NAMES = [
  ...HOSTS.map((host) => `dns:${host}`),
  'dns:*.a.test',
  'ip:0a000001',
  'email:me@a.test',
  'uri:https://www.a.test/',
];
const BASES = [
  'dns:a.test',
  'dns:.a.test',
  'dns:www.a.test',
  'dns:b.test',
  'ip:0a000000ff000000',
  'ip:c0a80000ffff0000',
  'email:a.test',
  'email:.a.test',
  'uri:.a.test',
  'uri:b.test',
  'dir:O=Acme',
  'dir:O=Other',
];
const POLICIES = ['1.2.1', '1.2.2', '1.2.3'];

export function randomOf(seed) {
  let count = 0;
  const below = (bound) => createHash('sha256').update(`${seed} ${count++}`).digest().readUInt32BE() % bound;
  const pick = (all) => all[below(all.length)];
  return {
    below,
    pick,
    some: (all) => [...new Set([pick(all), pick(all)])],
    oneIn: (odds, make) => (below(odds) === 0 ? make() : undefined),
  };
}

function commonFields({ oneIn, pick, some }, hasPolicies) {
  return {
    until: oneIn(40, () => day(-1)),
    from: oneIn(60, () => day(1)),
    signer: oneIn(60, () => keyFor('forger')),
    purposes: oneIn(8, () => some(['serverAuth', 'serverAuth', 'clientAuth'])),
    extensions: oneIn(30, () => [extension('1.2.3.4', der.NULL, pick([true, false]))]),
    policies: hasPolicies ? some([...POLICIES, '1.2.1', ANY_POLICY, ANY_POLICY]) : undefined,
  };
}

function caFields(random, hasPolicies, isRoot) {
  const { oneIn, below, pick, some } = random;
  return {
    ...commonFields(random, hasPolicies),
    ...oneIn(40, () => ({ ca: false })),
    usage: oneIn(30, () => [pick(['keyCertSign', 'cRLSign'])]),
    pathLength: oneIn(5, () => below(3)),
    permit: oneIn(7, () => some(BASES)),
    exclude: oneIn(7, () => [pick(BASES)]),
    ...(hasPolicies &&
      !isRoot && {
        mappings: oneIn(3, () => [[pick(POLICIES), pick(POLICIES)]]),
        requireExplicit: oneIn(4, () => below(4)),
        inhibitMapping: oneIn(5, () => below(2)),
        inhibitAny: oneIn(5, () => below(3)),
      }),
  };
}

/** `specs` says what each certificate of `line` was made from. The options are those of `validate`. */
export function randomChain(seed) {
  const random = randomOf(seed);
  const { oneIn, below, pick, some } = random;
  const hasPolicies = below(3) === 0;
  const [line, specs] = [[], []];
  for (let depth = 0, length = 1 + below(4); depth < length; depth++) {
    const issuer = line.at(-1);
    const subject = oneIn(8, () => issuer?.subject) ?? `O=Acme/CN=CA ${depth}`;
    specs.push({ key: `key ${depth}`, serial: depth + 1, ...caFields(random, hasPolicies, !issuer) });
    line.push(authority(subject, issuer, specs.at(-1)));
  }
  specs.push({
    ...commonFields(random, hasPolicies),
    serial: 9,
    names: [...new Set([pick(NAMES.slice(0, 5)), ...some(NAMES)])],
    usage: oneIn(5, () => [pick(['digitalSignature', 'digitalSignature', 'nonRepudiation'])]),
  });
  const leaf = certificate(`O=${pick(['Acme', 'Acme', 'Other'])}/CN=The leaf`, line.at(-1), specs.at(-1));
  const intermediates = line.slice(1).filter(() => below(30) > 0);
  const extra = oneIn(4, () => authority(line.at(-1).subject, line[0], { key: 'impostor', serial: 10 }));
  if (extra) intermediates.splice(below(intermediates.length + 1), 0, extra);
  const crls = oneIn(3, () =>
    line.flatMap((issuer, depth) => {
      const revoked = oneIn(8, () => [line[depth + 1] ?? leaf]);
      return below(15) === 0 ? [] : crl(issuer, { revoked, from: day(-3), until: oneIn(15, () => day(-1)) });
    }),
  );
  const certificatePolicies = hasPolicies
    ? {
        acceptable: oneIn(2, () => some(POLICIES)),
        requireExplicit: below(2) === 0,
        inhibitMapping: below(5) === 0,
        inhibitAny: below(5) === 0,
      }
    : undefined;
  const purpose = pick(['any', 'serverAuth', 'clientAuth']);
  const host = oneIn(3, () => pick(HOSTS));
  return {
    line: [...line, leaf],
    specs,
    leaf,
    root: line[0],
    options: { intermediates, crls, purpose, host, certificatePolicies },
  };
}
