import type { Policy } from '@keyslot/core';
import { type Candidate, Pool } from '../validation/candidate.js';
import type { Context, Link } from '../validation/context.js';
import { findPath } from '../validation/search.js';
import { signatureFault, weaknessOf } from '../validation/signatures.js';
import { isFaultOfPath, titleOf } from '../validation/untrusted.js';
import type { RevocationList } from './list.js';
import type { Statement } from './statements.js';

// Who signed a CRL, and whether they may: RFC 5280 section 6.3.3 (f) to (h).

export interface Inquiry {
  readonly context: Context;
  readonly policy: Policy;
  readonly warn: (message: string) => void;
  /** The certificate whose status is asked for. */
  readonly link: Link;
  /** From the anchor to its issuer. */
  readonly above: readonly Link[];
  /** The CRL signers whose own paths wait for this answer. */
  readonly pending: readonly Candidate[];
  /** The revocation check for the path of a further signer. */
  readonly checkBelow: (signer: Candidate) => Context['checkRevocation'];
}

/** `text` completes "The CRL". A forged one says nothing; a doubtful one may be the newest, and cannot be read. */
export type Authenticity =
  | { readonly kind: 'genuine'; readonly by: 'its issuer' | 'itself' | 'another' | 'a sibling' }
  | { readonly kind: 'forged' | 'doubtful'; readonly text: string };

const FORGED: Authenticity = {
  kind: 'forged',
  text: 'was not signed by its issuer, or by a signer among the intermediates',
};
const UNTRACED: Authenticity = { kind: 'forged', text: 'cannot be checked, since that issuer is not given' };

async function signedBy(
  { key }: Link,
  lists: readonly RevocationList[],
  inquiry: Inquiry,
): Promise<Authenticity> {
  const { budget, demands } = inquiry.context;
  for (const list of lists) {
    budget.spendSignature();
    const fault =
      (await list.signatureFault(key, inquiry.policy)) ?? weaknessOf(list.crl, demands.minSecurityBits);
    if (fault)
      return fault.reason === 'bad-signature'
        ? FORGED
        : { kind: 'doubtful', text: fault.text.replace(/\.$/, '') };
  }
  return { kind: 'genuine', by: key === inquiry.above.at(-1)?.key ? 'its issuer' : 'another' };
}

/** The top of a path, and the anchors that have issued it, as in a bundle of a root and its intermediates. */
async function withAnchorsAbove(links: readonly Link[], { anchors, budget }: Context): Promise<Candidate[]> {
  const found = new Set(links.slice(0, 1).map(({ candidate }) => candidate));
  for (const below of found)
    for (const above of below.isSelfIssued ? [] : anchors.named(below.issuer)) {
      const key = above.keyIfSound;
      if (!key || key.missingParameters || found.has(above)) continue;
      budget.spendSignature();
      if (!(await signatureFault(below.certificate, key))) found.add(above);
    }
  return [...found];
}

/** A signer outside the path needs one of its own, to the same anchor or to one above that. */
async function pathOf(
  signer: Candidate,
  { isDelegated }: Statement,
  inquiry: Inquiry,
): Promise<{ links: readonly Link[]; fault?: string }> {
  const { context, above } = inquiry;
  const anchors = new Pool(await withAnchorsAbove(above, context));
  const { at, revocation, minSecurityBits } = context.demands;
  const names = new Set(above.map(({ candidate }) => candidate.subject));
  try {
    return await findPath(signer, {
      ...context,
      demands: { at, revocation, minSecurityBits, policies: {} },
      anchors,
      // RFC 4158 section 8.2: otherwise any CA below the anchor could make a namesake of the issuer.
      intermediates: isDelegated ? context.intermediates : context.intermediates.limitedTo(names),
      checkRevocation: inquiry.checkBelow(signer),
    });
  } catch (error) {
    if (isFaultOfPath(error) && error.code === 'UNTRUSTED')
      return { links: [], fault: error.message.replace(/\.$/, '') };
    throw error;
  }
}

/** Whether a signer is, or stands below, another CA of the issuer's name. That may know only its own certificates. */
function isOfSibling(path: readonly Link[], issuer: string, { above }: Inquiry): boolean {
  return path.some(
    ({ candidate }) =>
      candidate.subject === issuer &&
      !candidate.isSelfIssued &&
      candidate.fields.basicConstraints?.ca === true &&
      candidate.fields.keyUsage?.includes('keyCertSign') !== false &&
      !above.some((link) => link.candidate.hasKeyOf(candidate)),
  );
}

export async function authenticate(
  statement: Statement,
  isListed: boolean,
  inquiry: Inquiry,
): Promise<Authenticity> {
  const { context, link, above, pending } = inquiry;
  const { issuer } = statement.latest;
  const lists = [statement.delta, statement.complete].filter((list) => list !== undefined);
  let refusal = above.length > 0 ? FORGED : UNTRACED;
  const refuse = ({ certificate }: Candidate, why: string) =>
    (refusal = { kind: 'forged', text: `was signed by ${titleOf(certificate)}, ${why}` });

  for (const signer of above.toReversed().filter(({ candidate }) => candidate.subject === issuer)) {
    const found = await signedBy(signer, lists, inquiry);
    if (found.kind === 'forged') continue;
    if (signer.candidate.fields.keyUsage?.includes('cRLSign') !== false) return found;
    refuse(signer.candidate, 'which lacks the key usage cRLSign');
  }

  // A signer that its CA has named for its own certificate vouches for itself, as in PKITS 4.14.30.
  const maySign = ({ fieldsIfSound }: Candidate) => fieldsIfSound?.keyUsage?.includes('cRLSign') === true;
  if (statement.isDelegated && link.candidate.subject === issuer && maySign(link.candidate)) {
    const found = await signedBy(link, lists, inquiry);
    if (found.kind !== 'forged') return found.kind === 'genuine' ? { ...found, by: 'itself' } : found;
  }

  // The same key may also have a certificate from the issuer itself.
  let ofSibling: Authenticity | undefined;
  const taken = [...pending, link.candidate, ...above.map(({ candidate }) => candidate)];
  for (const candidate of context.intermediates.named(issuer)) {
    const key = candidate.keyIfSound;
    if (!key || !maySign(candidate) || taken.some((each) => each.equals(candidate))) continue;
    if (!key.missingParameters && (await signedBy({ candidate, key }, lists, inquiry)).kind === 'forged')
      continue;
    const { links, fault = '' } = await pathOf(candidate, statement, inquiry);
    const signer = links.at(-1);
    if (!signer) {
      refuse(candidate, `which is not trusted. ${fault}`);
      continue;
    }
    const found = await signedBy(signer, lists, inquiry);
    if (found.kind === 'genuine' && !statement.isDelegated && isOfSibling(links, issuer, inquiry))
      ofSibling = { ...found, by: 'a sibling' };
    else if (found.kind !== 'forged') return found;
  }
  if (ofSibling) return ofSibling;
  // The RFC wants the same anchor. But the CA's other key, which the caller trusts too, cannot be called a forger.
  for (const candidate of isListed ? context.anchors.named(issuer) : []) {
    const key = candidate.keyIfSound;
    if (!key || key.missingParameters || taken.some((each) => each.hasKeyOf(candidate))) continue;
    if ((await signedBy({ candidate, key }, lists, inquiry)).kind !== 'forged')
      return { kind: 'doubtful', text: 'lists it, and was signed by another root of that name' };
  }
  return refusal;
}
