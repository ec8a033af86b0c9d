import { createTrustStore, itemOf, KeyslotError, sortChain } from 'keyslot';

const subjectsOf = (chain) => chain.map((each) => each.subject || '(no subject)');

/** The path from the leaf among these entries. A page has no roots, so the last certificate stands in for one. */
export async function pathOf(keys, entries) {
  const certificates = entries.flatMap(
    (entry) => (entry.kind === 'certificate' && itemOf(keys, entry)) || [],
  );
  try {
    const [leaf, ...others] = sortChain(certificates);
    const path = [leaf];
    for (const next of others) if (next.subject === path.at(-1).issuer) path.push(next);
    if (path.length < 2) return undefined;
    const trust = createTrustStore(keys, path.at(-1));
    const { chain } = await trust.validate(leaf, { intermediates: others, purpose: 'any' });
    const verdict =
      'The signatures, dates and constraints hold up to the last certificate. This page does not know whom you trust, and checks no host name or revocation.';
    return { subjects: subjectsOf(chain), verdict };
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return { subjects: subjectsOf(error.chain ?? []), verdict: error.message };
  }
}
