import { enforceLimit, KeyslotError, quote } from '@keyslot/core';
import { type Candidate, unless } from './candidate.js';
import type { Context } from './context.js';
import { PathValidation, signatureError, type Step, type Validated } from './path.js';
import { signatureFault } from './signatures.js';
import { isFaultOfPath, untrusted } from './untrusted.js';

// Building paths: depth first from the leaf, the likeliest issuer first (RFC 4158).

/** The certificates so far, from the leaf up. */
interface Trail {
  readonly below: readonly Step[];
  readonly top: Candidate;
}

interface Failure {
  readonly error: KeyslotError;
  readonly path: readonly Candidate[];
  /** Compared member by member; the greater came closer. */
  readonly rank: readonly number[];
}

// The first member of a rank. A path that was cut off might have held.
const [INCOMPLETE, COMPLETE, CUT_OFF] = [0, 1, 2];

function isCloser(a: readonly number[], b: readonly number[]): boolean {
  const at = a.findIndex((value, i) => value !== b[i]);
  return at >= 0 && (a[at] ?? 0) > (b[at] ?? 0);
}

function deadEnd(top: Candidate, hasNamesake: boolean): KeyslotError {
  const { certificate } = top;
  if (top.isSelfIssued && top.keyIdFits(top) !== false)
    return untrusted(
      'untrusted-root',
      certificate,
      'is its own issuer, and is not among the roots. If you trust it, add it to them.',
    );
  const places = unless(() => certificate.authorityInfoAccess)?.filter(
    ({ method, location }) => method === 'caIssuers' && location.type === 'uri',
  );
  const url = places?.[0]?.location.value;
  const advice = [
    hasNamesake && 'A certificate of that name is there, and is not the one.',
    url !== undefined &&
      `The certificate says that its issuer is at ${/^[!-~]{1,2048}$/.test(url) ? url : quote(url)}`,
  ].filter(Boolean);
  const issuer = unless(() => `"${certificate.issuer}"`) ?? 'a CA';
  const missing = `was issued by ${issuer}, which is among neither the intermediates nor the roots.`;
  return untrusted('missing-issuer', certificate, [missing, ...advice].join(' '));
}

class Search {
  readonly #context: Context;
  #closest: Failure | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  async run(leaf: Candidate): Promise<Validated> {
    const copies = this.#context.anchors.named(leaf.subject).filter((anchor) => anchor.equals(leaf));
    for (const anchor of copies) {
      const found = await this.#judge({ below: [], top: anchor });
      if (found) return found;
    }
    const found = copies.length > 0 ? undefined : await this.#extend({ below: [], top: leaf });
    if (found) return found;
    const { error, path } = this.#closest ?? { error: deadEnd(leaf, false), path: [leaf] };
    if (error.code !== 'UNTRUSTED') throw error;
    const { message, reason, certificate } = error;
    throw new KeyslotError('UNTRUSTED', message, {
      reason,
      certificate,
      chain: path.map((each) => each.certificate),
    });
  }

  async #extend(trail: Trail): Promise<Validated | undefined> {
    const { below, top } = trail;
    let hasNamesake = false;
    for (const { issuer, isAnchor } of this.#issuersOf(trail)) {
      hasNamesake = true;
      if (this.#isTooLong(trail)) return undefined;
      const step = await this.#stepTo(issuer, trail);
      const longer = step && { below: [...below, step], top: issuer };
      const found = longer && (await (isAnchor ? this.#judge(longer) : this.#extend(longer)));
      if (found) return found;
    }
    this.#record(deadEnd(top, hasNamesake), trail, [INCOMPLETE, below.length, 0]);
    return undefined;
  }

  /** Anchors come first, then those with the right key identifier, then current ones. */
  #issuersOf({ below, top }: Trail): { issuer: Candidate; isAnchor: boolean }[] {
    const { anchors, intermediates, demands, budget } = this.#context;
    const name = top.issuer;
    // RFC 5280 section 4.1.2.4: an issuer has a name.
    if (name === '') return [];
    const [trusted, others] = [anchors.named(name), intermediates.named(name)];
    budget.spendComparisons((trusted.length + 1) * (others.length + 1));
    // RFC 4158 section 5.2: a name and key that come again are a loop.
    const path = [...below.map(({ candidate }) => candidate), top];
    const isNew = (each: Candidate) =>
      !path.some((used) => used.subject === name && used.hasKeyOf(each)) &&
      !(each.isSelfIssued && trusted.some((anchor) => anchor.equals(each)));
    const weighed = (issuer: Candidate, isAnchor: boolean) => {
      const fields = issuer.fieldsIfSound;
      const isCurrent =
        fields !== undefined && fields.notBefore <= demands.at && demands.at <= fields.notAfter;
      const fits = top.keyIdFits(issuer);
      return {
        issuer,
        isAnchor,
        weight: (fits === false ? 0 : 8) + (isAnchor ? 4 : 0) + (fits ? 2 : 0) + Number(isCurrent),
      };
    };
    return [
      ...trusted.map((each) => weighed(each, true)),
      ...others.filter(isNew).map((each) => weighed(each, false)),
    ].sort((a, b) => b.weight - a.weight);
  }

  /** Gives nothing for an impostor. A signature that cannot be judged yet is left to the path's validation. */
  async #stepTo(issuer: Candidate, trail: Trail): Promise<Step | undefined> {
    const { below, top } = trail;
    this.#context.budget.spendSignature();
    const key = issuer.keyIfSound;
    const unverified = { candidate: top, isVerified: false };
    if (!key || key.missingParameters) return top.keyIdFits(issuer) === false ? undefined : unverified;
    try {
      const fault = await signatureFault(top.certificate, key);
      if (fault?.reason !== 'bad-signature') return { candidate: top, isVerified: !fault };
      // A namesake with another key identifier never claimed to be the issuer.
      if (top.keyIdFits(issuer) !== false)
        this.#record(signatureError(top, issuer, fault), trail, [INCOMPLETE, below.length, 1]);
      return undefined;
    } catch (error) {
      if (isFaultOfPath(error)) return unverified;
      throw error;
    }
  }

  async #judge(trail: Trail): Promise<Validated | undefined> {
    const validation = new PathValidation(this.#context);
    const [leaf, ...above] = [...trail.below, { candidate: trail.top, isVerified: true }];
    try {
      return await validation.run([leaf, ...above]);
    } catch (error) {
      if (!isFaultOfPath(error)) throw error;
      const [pass, distance] = validation.position;
      this.#record(error, trail, [COMPLETE, pass, -distance]);
      return undefined;
    }
  }

  #isTooLong(trail: Trail): boolean {
    try {
      enforceLimit(
        this.#context.budget.limits,
        'maxChainDepth',
        trail.below.length + 2,
        'The length of a path',
      );
      return false;
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      this.#record(error, trail, [CUT_OFF]);
      return true;
    }
  }

  #record(error: KeyslotError, { below, top }: Trail, rank: readonly number[]): void {
    if (this.#closest && !isCloser(rank, this.#closest.rank)) return;
    this.#closest = { error, rank, path: [...below.map(({ candidate }) => candidate), top] };
  }
}

/** The first path from `leaf` to an anchor that holds. If none does, it throws for the one that came closest. */
export function findPath(leaf: Candidate, context: Context): Promise<Validated> {
  return new Search(context).run(leaf);
}
