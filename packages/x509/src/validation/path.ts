import { type Key, KeyslotError, Slots } from '@keyslot/core';
import type { Candidate } from './candidate.js';
import type { Context, Link } from './context.js';
import { checkRestrictions, checkTrustedFor } from './distrust.js';
import { checkIdentity } from './identity.js';
import { PolicyState } from './policy-state.js';
import { checkKeyUsage, checkPurpose } from './purpose.js';
import { checkStrength, type SignatureFault, signatureFault, weaknessOf, workingKey } from './signatures.js';
import { nameBeyond } from './subtrees.js';
import { dateText, titleOf, undamaged, untrusted } from './untrusted.js';

// Judging one path: RFC 5280 section 6.1. The names already chain, since the search goes by them.

/** A certificate, and whether the search has already seen its signature hold under the next one's key. */
export interface Step {
  readonly candidate: Candidate;
  readonly isVerified: boolean;
}

export interface Validated {
  /** From the anchor down. */
  readonly links: readonly Link[];
  readonly policies: string[];
}

export function signatureError(
  { certificate }: Candidate,
  issuer: Candidate,
  { reason, text }: SignatureFault,
) {
  const fault =
    reason === 'weak-signature' ? text : `was not signed by ${titleOf(issuer.certificate)}. ${text}`;
  return untrusted(reason, certificate, fault);
}

/** Section 6.1.3 (a)(2). Both ends belong to the period. */
function checkPeriod({ certificate, fields: { notBefore, notAfter } }: Candidate, at: Date): void {
  if (at > notAfter) throw untrusted('expired', certificate, `expired on ${dateText(notAfter)}.`);
  if (at < notBefore)
    throw untrusted(
      'not-yet-valid',
      certificate,
      `is not valid before ${dateText(notBefore)}, and the time is ${dateText(at)}.`,
    );
}

/** Section 6.1.4 (k) and (n). Roots from before version 3 could not say that they are CAs. */
function checkMayIssue({ certificate, fields, isSelfIssued }: Candidate, isAnchor: boolean): void {
  if (!fields.basicConstraints?.ca && !(isAnchor && fields.version === 1 && isSelfIssued))
    throw untrusted(
      'not-a-ca',
      certificate,
      'has issued another, and its basic constraints do not make it a CA.',
    );
  if (fields.keyUsage?.includes('keyCertSign') === false)
    throw untrusted('key-usage', certificate, 'has issued another, and lacks the key usage keyCertSign.');
}

/** An anchor needs no CRL. But if it is an intermediate or a leaf, and its issuer is at hand, that issuer's CRL can revoke it. */
async function issuersOfAnchor(
  anchor: Candidate,
  { anchors, intermediates, budget }: Context,
): Promise<Link[]> {
  const found = [];
  for (const candidate of [...anchors.named(anchor.issuer), ...intermediates.named(anchor.issuer)]) {
    const key = candidate.keyIfSound;
    const isPeer =
      anchor.isSelfIssued && (candidate.hasKeyOf(anchor) || anchor.keyIdFits(candidate) === false);
    if (!key || key.missingParameters || isPeer) continue;
    budget.spendSignature();
    if ((await signatureFault(anchor.certificate, key))?.reason !== 'bad-signature')
      found.push({ candidate, key });
  }
  return found;
}

export class PathValidation {
  /** The pass that is under way, and the distance of its certificate from the leaf. They tell which path came closest. */
  position: readonly [pass: number, distance: number] = [0, 0];
  readonly #context: Context;
  readonly #policies: PolicyState;
  readonly #links: Link[] = [];
  /** max_path_length, and the CA that set it. */
  #room: { left: number; setBy: Candidate } | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#policies = new PolicyState(context.demands.policies, context.budget);
  }

  /** `path` runs from the leaf to the anchor. */
  async run(path: readonly [Step, ...Step[]]): Promise<Validated> {
    const leaf = path[0].candidate;
    for (const step of this.#pass(path.toReversed())) {
      const { candidate } = step;
      const issuer = this.#links.at(-1);
      if (issuer) await this.#checkSignature(step, issuer);
      const key = this.#checkCertificate(candidate, issuer?.key);
      if (issuer) this.#checkAgainstIssuers(candidate, candidate === leaf);
      if (candidate !== leaf) this.#prepareNext(candidate, !issuer);
      this.#links.push({ candidate, key });
    }
    // The leaf is its own anchor, which vouches for its own policies.
    if (path.length === 1) this.#policies.process(leaf, true);
    const policies = this.#policies.wrapUp(leaf);
    this.#checkUse(leaf);
    await this.#checkRevocation();
    return { links: this.#links, policies };
  }

  /** Section 6.1.3 (a)(1). */
  async #checkSignature({ candidate, isVerified }: Step, issuer: Link): Promise<void> {
    const { budget, demands } = this.#context;
    if (!isVerified) budget.spendSignature();
    const fault =
      (isVerified ? undefined : await signatureFault(candidate.certificate, issuer.key)) ??
      weaknessOf(candidate.certificate, demands.minSecurityBits);
    if (fault) throw signatureError(candidate, issuer.candidate, fault);
  }

  /** What holds for every certificate, the anchor too. Gives the working public key. */
  #checkCertificate(candidate: Candidate, issuerKey: Key | undefined): Key {
    const { anchors, restrictions, demands } = this.#context;
    checkRestrictions(candidate, restrictions);
    // A plain copy among the intermediates must not get around what the roots say of a certificate.
    const copies = issuerKey
      ? anchors.named(candidate.subject).filter((each) => each.equals(candidate))
      : [candidate];
    checkTrustedFor(copies, demands.purpose);
    checkPeriod(candidate, demands.at);
    // Sections 6.1.4 (o) and 6.1.5 (f).
    const { unknownCritical } = candidate.fields;
    if (unknownCritical !== undefined)
      throw untrusted(
        'unknown-critical-extension',
        candidate.certificate,
        `has the critical extension ${unknownCritical}, which Keyslot cannot check.`,
      );
    const key = workingKey(candidate, issuerKey);
    const flaw = key.method.get(Slots.pkeyCtrl)?.certificateFlaw && key.ctrl('certificateFlaw');
    if (flaw !== undefined) throw untrusted('malformed', candidate.certificate, `has a key that ${flaw}.`);
    checkStrength(candidate, key, demands.minSecurityBits);
    return key;
  }

  /** Section 6.1.3 (b) to (f). */
  #checkAgainstIssuers(candidate: Candidate, isLeaf: boolean): void {
    const { certificate } = candidate;
    for (const { candidate: issuer } of isLeaf || !candidate.isSelfIssued ? this.#links : []) {
      const flaw = undamaged(certificate, () => nameBeyond(candidate, issuer, this.#context.budget));
      if (flaw !== undefined)
        throw untrusted(
          'name-constraint',
          certificate,
          `breaks the name constraints of ${titleOf(issuer.certificate)}: it has ${flaw}.`,
        );
    }
    this.#policies.process(candidate, isLeaf);
  }

  /** Section 6.1.4. */
  #prepareNext(candidate: Candidate, isAnchor: boolean): void {
    checkMayIssue(candidate, isAnchor);
    if (isAnchor) this.#policies.constrain(candidate);
    else this.#policies.prepareNext(candidate);
    if (this.#room && !candidate.isSelfIssued && this.#room.left-- === 0)
      throw untrusted(
        'path-length',
        candidate.certificate,
        `is one CA more than the path length of ${titleOf(this.#room.setBy.certificate)} allows.`,
      );
    const left = candidate.fields.basicConstraints?.pathLength;
    if (left !== undefined && left < (this.#room?.left ?? Infinity)) this.#room = { left, setBy: candidate };
  }

  /** What the caller asks beyond the RFC's algorithm. */
  #checkUse(leaf: Candidate): void {
    const { demands } = this.#context;
    if (demands.purpose !== undefined) {
      for (const { candidate } of this.#pass(this.#links)) checkPurpose(candidate, demands.purpose);
      checkKeyUsage(leaf, demands.purpose);
    }
    checkIdentity(leaf, demands);
  }

  /** Section 6.1.3 (a)(3). It comes last, because it costs signatures. */
  async #checkRevocation(): Promise<void> {
    const { checkRevocation, demands } = this.#context;
    if (!checkRevocation) return;
    let unknown: KeyslotError | undefined;
    for (const link of this.#pass(this.#links)) {
      const above = this.#links.slice(0, this.#links.indexOf(link));
      if (above.length === 0) {
        const issuers = await issuersOfAnchor(link.candidate, this.#context);
        for (const issuer of issuers) await checkRevocation(link, [issuer], false);
        // No CRL can be traced then, but one that lists the anchor is worth a warning.
        if (issuers.length === 0 && !link.candidate.isSelfIssued) await checkRevocation(link, [], false);
        continue;
      }
      // A certificate further down may be revoked for certain, which is the better answer.
      await checkRevocation(link, above, demands.revocation === 'all' || link === this.#links.at(-1)).catch(
        (error: unknown) => {
          if (!(error instanceof KeyslotError) || error.reason !== 'revocation-unknown') throw error;
          unknown ??= error;
        },
      );
    }
    if (unknown) throw unknown;
  }

  *#pass<T>(fromAnchor: readonly T[]): Generator<T> {
    const pass = this.position[0] + 1;
    for (const [depth, each] of fromAnchor.entries()) {
      this.position = [pass, fromAnchor.length - 1 - depth];
      yield each;
    }
  }
}
