import { KeyslotError, type Policy } from '@keyslot/core';
import { NAMED_REASONS, REASONS, REMOVE_FROM_CRL } from '../items/crl.js';
import type { Candidate } from '../validation/candidate.js';
import type { Context } from '../validation/context.js';
import { dateText, undamaged, untrusted } from '../validation/untrusted.js';
import type { Listing } from './entry-index.js';
import type { RevocationList } from './list.js';
import { ALL_REASONS } from './scope.js';
import { authenticate, type Inquiry } from './signer.js';
import { type Statement, statementsOn, supersedes } from './statements.js';

// Whether a certificate is revoked: RFC 5280 section 6.3.3. The RFC stops at the first CRLs that cover every reason.
// Here every genuine CRL is heard, unless a newer one that is current has taken its place.

/** Steps (i) to (k). A delta can lift a hold, and no other revocation. */
async function listingIn({ complete, delta }: Statement, candidate: Candidate): Promise<Listing | undefined> {
  const unknown = complete?.unknownCritical ?? delta?.unknownCritical;
  if (unknown !== undefined)
    throw new KeyslotError('MALFORMED', `It has the unknown critical extension ${unknown}.`);
  let isLifted = false;
  for (const listing of (await delta?.listingsOf(candidate)) ?? []) {
    if (listing.code !== REMOVE_FROM_CRL) return listing;
    isLifted = true;
  }
  for (const listing of (await complete?.listingsOf(candidate)) ?? [])
    if (listing.code !== REMOVE_FROM_CRL && !(isLifted && listing.code === REASONS.certificateHold))
      return listing;
  return undefined;
}

/** Why a statement does not tell how things stand at that time. It completes "The CRL". */
function shortcoming(
  { complete, latest: { thisUpdate, nextUpdate } }: Statement,
  at: Date,
): string | undefined {
  if (!complete) return 'is a delta, and no complete CRL that it adds to is given';
  if (thisUpdate > at) return `is from ${dateText(thisUpdate)}, which is later than ${dateText(at)}`;
  if (!nextUpdate) return 'does not say until when it is current';
  return nextUpdate < at ? `has been out of date since ${dateText(nextUpdate)}` : undefined;
}

function revoked({ certificate }: Candidate, { date, code = 0 }: Listing): KeyslotError {
  const reason = code === 0 ? '' : ` (${NAMED_REASONS.get(code) ?? `reason ${code}`})`;
  return untrusted('revoked', certificate, `was revoked on ${dateText(date)}${reason}.`);
}

function unknownStatus({ certificate }: Candidate, why: string | undefined): KeyslotError {
  const places = certificate.crlDistributionPoints?.flatMap(({ names = [] }) => names);
  const url = places?.find(({ type, value }) => type === 'uri' && /^[!-~]{1,2048}$/.test(value))?.value;
  const advice = url === undefined ? '' : ` The certificate says that its CRL is at ${url}`;
  return untrusted(
    'revocation-unknown',
    certificate,
    `may be revoked: ${why ?? `no CRL of "${certificate.issuer}" that covers it is given`}.${advice}`,
  );
}

async function checkStatus(
  lists: readonly RevocationList[],
  inquiry: Inquiry,
  isRequired: boolean,
): Promise<void> {
  const { candidate } = inquiry.link;
  const { budget, demands } = inquiry.context;
  const current: [Statement, isByIssuer: boolean][] = [];
  const heard = new Set<RevocationList>();
  const covered = new Set<string>();
  let [doubt, shortfall]: (string | undefined)[] = [];
  const about = ({ latest }: Statement, text: string) => `the CRL of "${latest.crl.issuer}" ${text}`;

  for (const statement of undamaged(candidate.certificate, () => statementsOn(candidate, lists, budget))) {
    budget.spendComparisons(current.length);
    if (heard.has(statement.latest) || current.some((newer) => supersedes(...newer, statement))) continue;
    const flaw = shortcoming(statement, demands.at);
    // A folder may hold years of CRLs, and one that can neither cover nor revoke is not worth a signature.
    if (flaw !== undefined && !(await listingIn(statement, candidate).catch(() => true))) {
      shortfall ??= about(statement, flaw);
      continue;
    }
    const found = await authenticate(statement, inquiry);
    const isLater = statement.latest.thisUpdate > demands.at;
    if (found.kind !== 'genuine') {
      if (found.kind === 'doubtful' && !isLater) doubt ??= about(statement, found.text);
      shortfall ??= about(statement, found.text);
      continue;
    }
    heard.add(statement.latest);
    try {
      const listing = await listingIn(statement, candidate);
      if (listing && !(isLater && listing.date > demands.at)) throw revoked(candidate, listing);
    } catch (error) {
      if (!(error instanceof KeyslotError) || error.code !== 'MALFORMED') throw error;
      doubt ??= about(statement, `cannot be used. ${error.message.replace(/\.$/, '')}`);
      continue;
    }
    if (flaw === undefined) for (const reason of statement.reasons) covered.add(reason);
    else shortfall ??= about(statement, flaw);
    // A signer must not be able to take back what its CA has said of it.
    if (flaw === undefined && found.by !== 'itself') current.push([statement, found.by === 'its issuer']);
  }

  const lacking = ALL_REASONS.filter((reason) => !covered.has(reason));
  if (!isRequired || (doubt === undefined && lacking.length === 0)) return;
  const partly = covered.size > 0 ? `its CRLs do not cover ${lacking.join(', ')}` : undefined;
  throw undamaged(candidate.certificate, () => unknownStatus(candidate, doubt ?? shortfall ?? partly));
}

export interface Evidence {
  readonly lists: readonly RevocationList[];
  /** CRLs that came among the certificates. They can revoke, but cover nothing, since the caller did not choose them. */
  readonly carried: readonly RevocationList[];
  readonly policy: Policy;
}

export function revocationCheck(
  evidence: Evidence,
  context: Context,
  pending: readonly Candidate[] = [],
): Context['checkRevocation'] {
  const { lists, carried, policy } = evidence;
  const checkBelow = (signer: Candidate) => revocationCheck(evidence, context, [...pending, signer]);
  const isExcused = pending.length > 0 && context.demands.revocation === 'leaf';
  return async (link, above, isRequired) => {
    const inquiry = { context, policy, link, above, pending, checkBelow };
    if (carried.length > 0) await checkStatus([...lists, ...carried], inquiry, false);
    await checkStatus(lists, inquiry, isRequired && !isExcused);
  };
}
