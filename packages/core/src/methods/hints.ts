import { KeyslotError, quote } from '../errors.js';
import { suggest } from '../settings/suggest.js';
import { type KeyMethod, nameOf } from './key-method.js';
import type { Registry } from './registry.js';

/** Core's only knowledge of algorithms: enough to say which package to install. */
interface Hint {
  pack: string;
  family: string;
  oids: RegExp;
  /** Method names, and the `kty` and `crv` of JWKs. */
  names: RegExp;
  /** The tags inside the traditional forms, in hexadecimal. */
  shapes?: RegExp;
  /** It adds to another pack, which reads the keys without it. */
  isExtension?: boolean;
}

const HINTS: readonly Hint[] = [
  {
    pack: '@keyslot/algo-rsa',
    family: 'RSA',
    oids: /^(1\.2\.840\.113549\.1\.1\.([1-5]|1[0-6])|2\.5\.8\.1\.1|1\.3\.14\.3\.2\.29|2\.16\.840\.1\.101\.3\.4\.3\.1[3-6])$/,
    names: /^RSA(-PSS)?$/i,
    shapes: /^((02){2}|(02){9}(30)?)$/,
  },
  {
    pack: '@keyslot/algo-ec',
    family: 'EC',
    oids: /^(1\.2\.840\.10045\.(2\.1|4\.1|4\.3\.[1-4])|1\.2\.156\.10197\.1\.301|2\.16\.840\.1\.101\.3\.4\.3\.(9|1[0-2]))$/,
    names: /^(EC|SM2)$/i,
    shapes: /^0204/,
  },
  {
    pack: '@keyslot/algo-sm2',
    family: 'SM2',
    oids: /^1\.2\.156\.10197\.1\.501$/,
    names: /^SM2$/i,
    isExtension: true,
  },
  {
    pack: '@keyslot/algo-edwards',
    family: 'Edwards',
    oids: /^1\.3\.101\.11[0-3]$/,
    names: /^(OKP|(ED|X)(25519|448))$/i,
  },
  {
    pack: '@keyslot/algo-dh',
    family: 'DH',
    oids: /^1\.2\.840\.(113549\.1\.3\.1|10046\.2\.1)$/,
    names: /^(X9\.42 )?DH$/i,
  },
  {
    pack: '@keyslot/algo-dsa',
    family: 'DSA',
    oids: /^(1\.2\.840\.10040\.4\.[13]|1\.3\.14\.3\.2\.(12|13|27)|2\.16\.840\.1\.101\.3\.4\.3\.[1-8])$/,
    names: /^DSA$/i,
    shapes: /^(02){6}$/,
  },
  {
    pack: '@keyslot/algo-pq',
    family: 'post-quantum',
    oids: /^2\.16\.840\.1\.101\.3\.4\.(3\.(1[7-9]|2\d|3[01])|4\.[1-3])$/,
    names: /^(AKP$|(ML-DSA|ML-KEM|SLH-DSA)-)/i,
  },
];

/** The `UNSUPPORTED_ALGORITHM` that names the pack for an OID, name or shape, if that pack is not loaded. */
export function missingPack(
  registry: Registry,
  by: 'oids' | 'names' | 'shapes',
  value: string,
  includeExtensions = false,
): KeyslotError | undefined {
  const hint = HINTS.find(
    (each) =>
      each[by]?.test(value) &&
      (includeExtensions || !each.isExtension) &&
      !registry.loadedPacks.includes(each.pack),
  );
  if (!hint) return undefined;
  const oid = by === 'oids' ? value : undefined;
  return new KeyslotError(
    'UNSUPPORTED_ALGORITHM',
    `This needs ${hint.family} support${oid ? ` (OID ${oid})` : ''}, which is not loaded. Install ${hint.pack} if you lack it, and add it to your packs.`,
    { oid, pack: hint.pack },
  );
}

export function unknownOid(registry: Registry, oid: string, what: string): KeyslotError {
  const message = `No loaded pack knows the ${what} with OID ${oid}. Add a pack that does.`;
  return (
    missingPack(registry, 'oids', oid, true) ?? new KeyslotError('UNSUPPORTED_ALGORITHM', message, { oid })
  );
}

export function methodForOid(registry: Registry, oid: string): KeyMethod {
  const found = registry.findWithEngine({ oid });
  if (found) return found.method;
  throw unknownOid(registry, oid, 'key algorithm');
}

export function methodForName(registry: Registry, name: string): KeyMethod {
  const found = typeof name === 'string' ? registry.findWithEngine({ name }) : undefined;
  if (found) return found.method;
  const hint = suggest(typeof name === 'string' ? name : '', registry.activeMethods().map(nameOf));
  throw (
    missingPack(registry, 'names', name, true) ??
    new KeyslotError('UNSUPPORTED_ALGORITHM', `Unknown algorithm ${quote(name)}. ${hint}`)
  );
}

/** The method that a name stands for, and `given` with the settings of a variant filled in. */
export function resolveName<T extends object>(registry: Registry, name: string, given: T): [KeyMethod, T] {
  const variant =
    typeof name === 'string' && !registry.findWithEngine({ name }) ? registry.findVariant(name) : undefined;
  if (!variant) return [methodForName(registry, name), given];
  const repeated = Object.keys(variant.settings).find(
    (setting) => (given as Record<string, unknown>)[setting] !== undefined,
  );
  if (repeated === undefined)
    return [methodForName(registry, variant.base), { ...given, ...variant.settings }];
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `The name ${variant.name} already gives the ${repeated}. Leave that out.`,
  );
}
