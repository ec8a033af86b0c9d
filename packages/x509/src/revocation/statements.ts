import { bytes } from '@keyslot/core';
import type { Budget } from '../validation/budget.js';
import type { Candidate } from '../validation/candidate.js';
import type { RevocationList } from './list.js';
import { pointsOf, reasonsCovered } from './scope.js';

// What the CRLs claim to say about one certificate, before any signature is checked.

/** A complete CRL, alone or brought up to date by a delta, or else a delta that has no base. */
export interface Statement {
  readonly complete?: RevocationList;
  readonly delta?: RevocationList;
  /** The delta if there is one. Its dates and number are the statement's (RFC 5280 section 5.2.4). */
  readonly latest: RevocationList;
  readonly reasons: readonly string[];
  /** Whether the certificate names the CRL's issuer, as its cRLIssuer. */
  readonly isDelegated: boolean;
}

function isSameList(a: RevocationList, b: RevocationList): boolean {
  return (
    a.series === b.series &&
    bytes.equal(a.authorityKeyId ?? new Uint8Array(), b.authorityKeyId ?? new Uint8Array())
  );
}

/** Sections 5.2.4 and 6.3.3 (c). */
function addsTo(delta: RevocationList, complete: RevocationList): boolean {
  const [{ baseNumber, number: own }, { number }] = [delta, complete];
  if (number === undefined || baseNumber === undefined || own === undefined) return false;
  return isSameList(delta, complete) && baseNumber <= number && number < own;
}

/** By date and by number. If the two disagree, neither CRL is the newer, and both count. */
function isNewer(a: RevocationList, b: RevocationList): boolean {
  const byDate = Number(a.thisUpdate) - Number(b.thisUpdate);
  const hasNumbers = a.series === b.series && a.number !== undefined && b.number !== undefined;
  const byNumber = hasNumbers ? Number(a.number - b.number) : 0;
  return byDate >= 0 && byNumber >= 0 && byDate + byNumber > 0;
}

/** Section 5.2.3: a delta and a complete CRL that are issued together have one number, and say the same. */
function repeats(delta: RevocationList, complete: RevocationList): boolean {
  const isPair = delta.baseNumber !== undefined && complete.baseNumber === undefined;
  return (
    isPair && isSameList(delta, complete) && delta.number !== undefined && delta.number === complete.number
  );
}

/** Whether the CA has had the chance to take back a listing in `b`. Only a later issue of the same list gives it that. */
export function isReissue(a: Statement, b: Statement): boolean {
  if (a.complete?.series !== b.latest.series) return false;
  // A delta tells what has changed since its base, and says nothing of a complete CRL that came in between.
  return a.complete.isCopyOf(b.latest) || isNewer(b.delta ? a.latest : a.complete, b.latest);
}

/** Two CRLs of one number were made apart, so the later may never have known what the earlier lists. */
export function isTwin({ complete, latest }: Statement, { latest: other }: Statement): boolean {
  return (
    other.number !== undefined &&
    [complete, latest].some((list) => list?.number === other.number && !list?.isCopyOf(other))
  );
}

/** A CA that changes its key may keep a list for each, so only the certificate's own issuer overrules another key. */
export function supersedes(a: Statement, isByIssuer: boolean, b: Statement): boolean {
  const [own, other] = [a.latest.authorityKeyId, b.latest.authorityKeyId];
  const mayOverrule = isByIssuer || (own !== undefined && other !== undefined && bytes.equal(own, other));
  return (
    mayOverrule &&
    a.latest.issuer === b.latest.issuer &&
    (isNewer(a.latest, b.latest) || repeats(b.latest, a.latest)) &&
    b.reasons.every((reason) => a.reasons.includes(reason))
  );
}

/** Newest first, and a delta with its base before the same delta without. One that repeats a complete CRL comes last. */
export function statementsOn(
  candidate: Candidate,
  lists: readonly RevocationList[],
  budget: Budget,
): Statement[] {
  const points = pointsOf(candidate);
  const isCa = candidate.fields.basicConstraints?.ca ?? false;
  const issuers = new Set(points.flatMap((point) => point.issuers));
  const named = lists.filter(({ issuer }) => issuers.has(issuer));
  budget.spendComparisons(
    named.length * points.flatMap(({ names, issuers }) => [...names, ...issuers]).length,
  );
  const alone = named.flatMap((latest): Statement[] => {
    const covering = points.flatMap((point) => {
      const reasons = reasonsCovered(latest.issuer, latest.scope, point, isCa);
      return reasons ? { reasons, point } : [];
    });
    if (covering.length === 0) return [];
    const reasons = [...new Set(covering.flatMap((each) => each.reasons))];
    const isDelegated = covering.some(({ point }) => point.isDelegated);
    return [
      { latest, reasons, isDelegated, [latest.baseNumber === undefined ? 'complete' : 'delta']: latest },
    ];
  });
  const [completes, deltas] = [alone.filter(({ complete }) => complete), alone.filter(({ delta }) => delta)];
  budget.spendComparisons(completes.length * deltas.length);
  const newestFirst = ({ latest: a }: Statement, { latest: b }: Statement) =>
    Number(b.thisUpdate) - Number(a.thisUpdate) || Number((b.number ?? 0n) - (a.number ?? 0n));
  completes.sort(newestFirst);
  const joined = deltas.flatMap((each) =>
    completes.flatMap(({ latest }) => (addsTo(each.latest, latest) ? { ...each, complete: latest } : [])),
  );
  const isRepeat = ({ latest }: Statement) => completes.some((each) => repeats(latest, each.latest));
  const late = new Set(deltas.filter(isRepeat).map(({ latest }) => latest));
  return [...joined, ...completes, ...deltas].sort(
    (a, b) => Number(late.has(a.latest)) - Number(late.has(b.latest)) || newestFirst(a, b),
  );
}
