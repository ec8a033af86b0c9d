import { createTrustStore, itemOf, KeyslotError, sortChain } from 'keyslot';

const HOLDS =
  'The signatures, dates and constraints hold up to the last certificate of this path. This page does not know whom you trust, and checks no host name or revocation.';

/** The path from the leaf among these entries. A page has no roots, so the top of the path stands in for one. */
export async function pathOf(keys, entries) {
  const certificates = entries.flatMap(
    (entry) => (entry.kind === 'certificate' && itemOf(keys, entry)) || [],
  );
  if (certificates.length < 2) return undefined;
  const [leaf, ...intermediates] = sortChain(certificates);
  const outcomeUnder = (roots) =>
    createTrustStore(keys, roots)
      .validate(leaf, { intermediates, purpose: 'any' })
      .catch((error) => (error instanceof KeyslotError ? error : Promise.reject(error)));
  let outcome = await outcomeUnder([]);
  if (['missing-issuer', 'untrusted-root'].includes(outcome.reason)) {
    if (outcome.chain.length < 2) return undefined;
    outcome = await outcomeUnder(outcome.chain.at(-1));
  }
  const subjects = (outcome.chain ?? []).map((each) => each.subject || '(no subject)');
  return { subjects, verdict: outcome.message ?? HOLDS };
}
