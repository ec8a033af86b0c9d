import { checkChoice, checkOptions, der, DerReader, type Limits, Tag } from '@keyslot/core';
import { encodeAltName } from '../names/alt-name-input.js';
import { type AltName, readAltName } from '../names/alt-names.js';
import { encode, explicit, invalid, listOf, type Node, oid, raw, sequence } from '../encoding/asn1.js';
import { encodeBitList, readBitList } from '../encoding/bit-list.js';
import { encodeName } from '../names/name-input.js';
import { nameText } from '../names/name.js';

// The two extensions that say where to find more: RFC 5280 sections 4.2.1.13 and 4.2.2.1.

export const REASON_FLAGS = [
  'unused',
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
  'aACompromise',
] as const;
const METHODS = { ocsp: '1.3.6.1.5.5.7.48.1', caIssuers: '1.3.6.1.5.5.7.48.2' };

/** Where one CRL is. Most have only `names`. */
export interface DistributionPoint<Name = AltName> {
  /** Each leads to the same CRL. */
  readonly names?: readonly Name[];
  /** In place of `names`: what to add to the name of the CRL's issuer. */
  readonly relativeName?: string;
  /** The only reasons that the CRL lists. */
  readonly reasons?: readonly (typeof REASON_FLAGS)[number][];
  /** Who signs the CRL, if not the certificate's issuer. */
  readonly issuer?: readonly Name[];
}

/** Where an issuer's OCSP responder or its own certificate is. */
export interface AccessDescription<Name = AltName> {
  /** One of the two names, or an OID. */
  readonly method: keyof typeof METHODS | (string & {});
  readonly location: Name;
}

function readPoint(list: DerReader, limits: Limits): DistributionPoint {
  const namesIn = (reader: DerReader | undefined) => reader?.list((each) => readAltName(each, limits));
  const fields = list.enter();
  const place = fields.optional(Tag.explicit(0));
  const names = namesIn(place?.optional(Tag.explicit(0)));
  const part = place && !names && der.element(Tag.set, [place.content(Tag.explicit(1))]);
  place?.end();
  const reasons = fields.peek() === Tag.implicit(1) && readBitList(fields, REASON_FLAGS, Tag.implicit(1));
  const issuer = namesIn(fields.optional(Tag.explicit(2)));
  fields.end();
  return {
    ...(names && { names }),
    ...(part && { relativeName: nameText(der.encode(der.sequence(part)), limits) }),
    ...(reasons && { reasons }),
    ...(issuer && { issuer }),
  };
}

export function readDistributionPoints(value: DerReader, limits: Limits): DistributionPoint[] {
  return value.enter().list((list) => readPoint(list, limits));
}

export function readAccess(value: DerReader, limits: Limits): AccessDescription[] {
  return value.enter().list((list) => {
    const fields = list.enter();
    const [method, location] = [fields.oid(), readAltName(fields, limits)];
    fields.end();
    return { method: Object.entries(METHODS).find(([, known]) => known === method)?.[0] ?? method, location };
  });
}

/** Bare text must be a URI here: a host name without its "http://" would lead no verifier anywhere. */
function encodeLocation(given: string | AltName): Node {
  return encodeAltName(
    typeof given === 'string' ? { type: 'uri', value: given.replace(/^uri:/i, '') } : given,
  );
}

function encodeRelativeName(text: string): Node {
  const parts = DerReader.sequence(encode(encodeName(text)), 'relative name, which has one part');
  const members = parts.content(Tag.set);
  parts.end();
  return raw(der.encode(der.element(Tag.explicit(1), [members])));
}

function encodePoint(given: string | DistributionPoint<string | AltName>): Node {
  const point: DistributionPoint<string | AltName> = typeof given === 'string' ? { names: [given] } : given;
  checkOptions(
    point,
    ['names', 'relativeName', 'reasons', 'issuer'],
    'a distribution point',
    'INVALID_ARGUMENT',
  );
  const { relativeName } = point;
  const names = listOf(point.names, 'names').map(encodeLocation);
  const issuer = listOf(point.issuer, 'issuer').map(encodeLocation);
  const reasons = listOf(point.reasons, 'reasons');
  if (relativeName === undefined ? names.length + issuer.length === 0 : names.length > 0)
    throw invalid('A distribution point has either names or a relative name, or else an issuer.');
  const place =
    relativeName === undefined ? names.length > 0 && explicit(0, names) : encodeRelativeName(relativeName);
  return sequence([
    place && explicit(0, [place]),
    reasons.length > 0 && encodeBitList(reasons, REASON_FLAGS, 'reason', Tag.implicit(1)),
    issuer.length > 0 && explicit(2, issuer),
  ]);
}

export function encodeDistributionPoints(
  points: readonly (string | DistributionPoint<string | AltName>)[],
): Node {
  return sequence(points.map(encodePoint));
}

export function encodeAccess(given: readonly AccessDescription<string | AltName>[]): Node {
  return sequence(
    given.map((each) => {
      checkOptions(each, ['method', 'location'], 'an access description', 'INVALID_ARGUMENT');
      const name = /^\d/.test(each.method)
        ? undefined
        : checkChoice(each.method, ['ocsp', 'caIssuers'] as const, 'access method');
      return sequence([oid(name ? METHODS[name] : each.method), encodeLocation(each.location)]);
    }),
  );
}
