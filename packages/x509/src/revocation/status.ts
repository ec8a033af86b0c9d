import { KeyslotError, type Policy } from '@keyslot/core';
import { NAMED_REASONS, REASONS, REMOVE_FROM_CRL } from '../items/crl.js';
import type { Candidate } from '../validation/candidate.js';
import type { Context } from '../validation/context.js';
import { dateText, titleOf, undamaged, untrusted } from '../validation/untrusted.js';
import type { Listing } from './entry-index.js';
import type { RevocationList } from './list.js';
import { ALL_REASONS } from './scope.js';
import { authenticate, type Inquiry } from './signer.js';
import { isReissue, isTwin, type Statement, statementsOn, supersedes } from './statements.js';

// Whether a certificate is revoked: RFC 5280 section 6.3.3. The RFC stops at the first CRLs that cover every reason.
// Here every genuine CRL is heard, unless a newer one that is current has taken its place.

const OF_SIBLING = 'is from another CA of that name, with another key';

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

function damageIn(error: unknown): KeyslotError {
  if (error instanceof KeyslotError && error.code === 'MALFORMED') return error;
  throw error;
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

function warnOfListing({ warn, link }: Inquiry, { latest }: Statement, why: string): void {
  warn(
    `${titleOf(link.candidate.certificate)} is listed in a CRL that does not count: the CRL of "${latest.crl.issuer}" ${why}.`,
  );
}

/** What the CRLs say of one certificate, heard newest first. */
class Hearing {
  /** Why a CRL that may be the newest cannot be relied on, and the same of one that may also list the certificate. */
  doubt: string | undefined;
  graveDoubt: string | undefined;
  /** Why the newest CRL that covers nothing does not. */
  shortfall: string | undefined;
  /** The same, of one that is not the issuer's word on this certificate. */
  mismatch: string | undefined;
  readonly covered = new Set<string>();
  readonly #current: [Statement, isByIssuer: boolean][] = [];
  readonly #heard = new Set<RevocationList>();
  readonly #inquiry: Inquiry;

  constructor(inquiry: Inquiry) {
    this.#inquiry = inquiry;
  }

  /** Throws if the statement revokes the certificate. */
  async hear(statement: Statement): Promise<void> {
    const { context, link } = this.#inquiry;
    const { at } = context.demands;
    context.budget.spendComparisons(this.#current.length);
    if (this.#heard.has(statement.latest)) return;
    const successors = this.#current.filter((newer) => supersedes(...newer, statement));
    const reissues = successors.filter(([newer]) => isReissue(newer, statement));
    if (reissues.some(([newer]) => !isTwin(newer, statement))) return;
    const about = (text: string) => `the CRL of "${statement.latest.crl.issuer}" ${text}`;
    const [flaw, isLater] = [shortcoming(statement, at), statement.latest.thisUpdate > at];
    const said = await listingIn(statement, link.candidate).catch(damageIn);
    const listing = said instanceof KeyslotError || !isLater || (said && said.date <= at) ? said : undefined;
    // The clock may be slow.
    if (said && !listing) warnOfListing(this.#inquiry, statement, flaw ?? 'is from a later time');
    // A newer CRL of another scope covers for this one, but takes back nothing that it lists.
    if (successors.length > 0 && (!listing || listing instanceof KeyslotError)) return;
    if (reissues.length > 0 && listing?.code === REASONS.certificateHold) return;
    // Such a CRL shows that there is a newer one than any that is given.
    const isNewest =
      this.doubt === undefined && statement.reasons.some((reason) => !this.covered.has(reason));
    const showsGap = !isLater && (!statement.complete || isNewest);
    if (flaw !== undefined) this.shortfall ??= about(flaw);
    // A folder may hold years of CRLs, and one that can neither cover nor revoke is not worth a signature.
    if (flaw !== undefined && !listing && !showsGap) return;

    const found = await authenticate(statement, listing !== undefined, this.#inquiry);
    if (found.kind === 'forged') {
      this.mismatch ??= about(found.text);
      if (listing && !(listing instanceof KeyslotError)) warnOfListing(this.#inquiry, statement, found.text);
      return;
    }
    this.#heard.add(statement.latest);
    if (found.kind === 'genuine' && !(listing instanceof KeyslotError)) {
      if (listing) throw revoked(link.candidate, listing);
      if (found.by === 'a sibling') this.mismatch ??= about(OF_SIBLING);
      else if (flaw !== undefined) this.doubt ??= about(flaw);
      else this.#rely(statement, found.by);
      return;
    }
    const why = about(
      found.kind === 'genuine'
        ? `cannot be used. ${(listing as KeyslotError).message.replace(/\.$/, '')}`
        : found.text,
    );
    this.doubt ??= why;
    if (listing) this.graveDoubt ??= why;
  }

  #rely(statement: Statement, signer: string): void {
    for (const reason of statement.reasons) this.covered.add(reason);
    // A signer must not be able to take back what its CA has said of it.
    if (signer !== 'itself') this.#current.push([statement, signer === 'its issuer']);
  }
}

/** A serial number is unique to its issuer, so its listing is believed even in a CRL that does not cover the certificate. */
async function hearOutOfScope(lists: readonly RevocationList[], inquiry: Inquiry): Promise<void> {
  const { candidate } = inquiry.link;
  for (const latest of lists.filter(({ issuer }) => issuer === candidate.issuer)) {
    const statement = { complete: latest, latest, reasons: [], isDelegated: false };
    const listing = await listingIn(statement, candidate).catch(damageIn);
    // A hold may have been lifted since.
    if (!listing || listing instanceof KeyslotError || listing.code === REASONS.certificateHold) continue;
    const { at } = inquiry.context.demands;
    if (latest.thisUpdate > at && listing.date > at) {
      warnOfListing(inquiry, statement, 'is from a later time');
      continue;
    }
    const found = await authenticate(statement, false, inquiry);
    if (found.kind === 'genuine' && found.by !== 'a sibling') throw revoked(candidate, listing);
    warnOfListing(inquiry, statement, found.kind === 'genuine' ? OF_SIBLING : found.text);
  }
}

async function checkStatus(
  lists: readonly RevocationList[],
  inquiry: Inquiry,
  isRequired: boolean,
): Promise<void> {
  const { candidate } = inquiry.link;
  const hearing = new Hearing(inquiry);
  const statements = undamaged(candidate.certificate, () =>
    statementsOn(candidate, lists, inquiry.context.budget),
  );
  for (const statement of statements) await hearing.hear(statement);
  const inScope = new Set(statements.map(({ latest }) => latest));
  await hearOutOfScope(
    lists.filter((list) => !inScope.has(list)),
    inquiry,
  );
  const { doubt, graveDoubt, shortfall, mismatch, covered } = hearing;
  const lacking = ALL_REASONS.filter((reason) => !covered.has(reason));
  if (graveDoubt === undefined && (!isRequired || (doubt === undefined && lacking.length === 0))) return;
  const partly = covered.size > 0 ? `its CRLs do not cover ${lacking.join(', ')}` : undefined;
  throw undamaged(candidate.certificate, () =>
    unknownStatus(candidate, graveDoubt ?? doubt ?? shortfall ?? mismatch ?? partly),
  );
}

export interface Evidence {
  readonly lists: readonly RevocationList[];
  /** CRLs that came among the certificates. They can revoke, but cover nothing, since the caller did not choose them. */
  readonly carried: readonly RevocationList[];
  readonly policy: Policy;
  readonly warn: (message: string) => void;
}

export function revocationCheck(
  evidence: Evidence,
  context: Context,
  pending: readonly Candidate[] = [],
): Context['checkRevocation'] {
  const { lists, carried, policy, warn } = evidence;
  const checkBelow = (signer: Candidate) => revocationCheck(evidence, context, [...pending, signer]);
  const isExcused = pending.length > 0 && context.demands.revocation === 'leaf';
  return async (link, above, isRequired) => {
    const inquiry = { context, policy, warn, link, above, pending, checkBelow };
    if (carried.length > 0) await checkStatus([...lists, ...carried], inquiry, false);
    await checkStatus(lists, inquiry, isRequired && !isExcused);
  };
}
