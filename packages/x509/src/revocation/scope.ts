import { type DerReader, type Limits, Tag } from '@keyslot/core';
import { readBitList } from '../encoding/bit-list.js';
import { REASON_FLAGS } from '../extensions/locations.js';
import { comparablePart } from '../names/comparison.js';
import { type GeneralName, readGeneralNames } from '../names/general-name.js';
import type { Candidate } from '../validation/candidate.js';

// Which certificates a CRL speaks for, and for which reasons: RFC 5280 section 6.3.3 (b) and (d).

export const ALL_REASONS: readonly string[] = REASON_FLAGS.slice(1);

/** A CRL's issuing distribution point (section 5.2.5). */
export interface Scope {
  readonly names?: ReadonlySet<string>;
  readonly onlyUsers?: boolean;
  readonly onlyCas?: boolean;
  readonly reasons?: readonly string[];
  readonly isIndirect?: boolean;
  readonly onlyAttributes?: boolean;
}

/** One of a certificate's distribution points (section 4.2.1.13). */
export interface Point {
  readonly names: readonly string[];
  readonly reasons?: readonly string[];
  /** The comparable names of those who may issue the CRL. */
  readonly issuers: readonly string[];
  /** Whether the certificate names them, in place of its own issuer. */
  readonly isDelegated: boolean;
}

/** Text that is equal for equal names. Case counts only in the path of a URI (section 7.4). */
function identity({ form, value }: Pick<GeneralName, 'form' | 'value'>): string {
  const caseless = form === 'uri' ? /^[^:]*:(\/\/[^/?#]*)?/ : form === 'dns' ? /.*/ : /^/;
  return `${form} ${value.replace(caseless, (part) => part.replace(/[A-Z]/g, (letter) => letter.toLowerCase()))}`;
}

export function directoriesAmong(names: readonly GeneralName[]): string[] {
  return names.flatMap(({ form, value }) => (form === 'directory' ? value : []));
}

// DistributionPointName ::= CHOICE { fullName [0] GeneralNames, nameRelativeToCRLIssuer [1] RelativeDistinguishedName }
function readPlace(place: DerReader, limits: Limits): (issuers: readonly string[]) => string[] {
  const full = place.optional(Tag.explicit(0));
  const names = full && readGeneralNames(full, limits).map(identity);
  const part = names ? '' : comparablePart(place.enter(Tag.explicit(1)));
  place.end();
  return (issuers) => names ?? issuers.map((issuer) => identity({ form: 'directory', value: issuer + part }));
}

function optionalReasons(fields: DerReader, tagNumber: number): string[] | undefined {
  const tag = Tag.implicit(tagNumber);
  return fields.peek() === tag ? readBitList(fields, REASON_FLAGS, tag) : undefined;
}

export function readScope(value: DerReader, issuer: string, limits: Limits): Scope {
  const fields = value.enter();
  const flag = (tagNumber: number) =>
    fields.peek() === Tag.implicit(tagNumber) && fields.content().some(Boolean);
  const place = fields.optional(Tag.explicit(0));
  const scope = {
    names: place && new Set(readPlace(place, limits)([issuer])),
    onlyUsers: flag(1),
    onlyCas: flag(2),
    reasons: optionalReasons(fields, 3),
    isIndirect: flag(4),
    onlyAttributes: flag(5),
  };
  fields.end();
  return scope;
}

function readPoint(list: DerReader, ownIssuer: string, limits: Limits): Point {
  const fields = list.enter();
  const place = fields.optional(Tag.explicit(0));
  const reasons = optionalReasons(fields, 1);
  const named = fields.optional(Tag.explicit(2));
  const delegates = named && readGeneralNames(named, limits);
  fields.end();
  const issuers = delegates ? directoriesAmong(delegates) : [ownIssuer];
  const names = place ? readPlace(place, limits)(issuers) : (delegates ?? []).map(identity);
  return { names, reasons, issuers, isDelegated: delegates !== undefined };
}

/** The certificate's points, and last the one that the RFC assumes for its issuer's other CRLs. */
export function pointsOf({ issuer, fields: { values }, limits }: Candidate): Point[] {
  const stated = values.decode('crlDistributionPoints', (value) =>
    value.enter().list((list) => readPoint(list, issuer, limits)),
  );
  const aliases = values.decode('issuerAltNames', (value) => readGeneralNames(value.enter(), limits)) ?? [];
  const names = [{ form: 'directory', value: issuer }, ...aliases].map(identity);
  return [...(stated ?? []), { names, issuers: [issuer], isDelegated: false }];
}

/** The reasons for which a CRL covers a certificate through one point, if it does at all. */
export function reasonsCovered(
  issuer: string,
  scope: Scope,
  point: Point,
  isCa: boolean,
): string[] | undefined {
  if (!point.issuers.includes(issuer) || (point.isDelegated && !scope.isIndirect)) return undefined;
  if (scope.names && !point.names.some((name) => scope.names?.has(name))) return undefined;
  if (scope.onlyAttributes === true || (isCa ? scope.onlyUsers : scope.onlyCas)) return undefined;
  return ALL_REASONS.filter((reason) =>
    [scope, point].every(({ reasons }) => reasons?.includes(reason) ?? true),
  );
}
