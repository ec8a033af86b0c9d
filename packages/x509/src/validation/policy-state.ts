import type { Budget } from './budget.js';
import type { Candidate } from './candidate.js';
import type { PolicyInputs } from './options.js';
import { ANY_POLICY, PolicyGraph } from './policy-graph.js';
import { listText, untrusted } from './untrusted.js';

/** The policy variables of RFC 5280 section 6.1.2. Each count is the certificates left until its rule holds. */
export class PolicyState {
  readonly #graph = new PolicyGraph();
  readonly #acceptable: readonly string[] | undefined;
  readonly #budget: Budget;
  #explicitPolicy: number;
  #policyMapping: number;
  #inhibitAnyPolicy: number;

  constructor({ acceptable, requireExplicit, inhibitMapping, inhibitAny }: PolicyInputs, budget: Budget) {
    this.#acceptable = acceptable;
    this.#budget = budget;
    this.#explicitPolicy = requireExplicit ? 0 : Infinity;
    this.#policyMapping = inhibitMapping ? 0 : Infinity;
    this.#inhibitAnyPolicy = inhibitAny ? 0 : Infinity;
  }

  /** Section 6.1.3 (d) to (f). */
  process({ certificate, fields: { policies = [] }, isSelfIssued }: Candidate, isLeaf: boolean): void {
    this.#budget.spendComparisons(policies.length + this.#graph.width);
    this.#graph.addCertificate(policies, this.#inhibitAnyPolicy > 0 || (isSelfIssued && !isLeaf));
    if (this.#explicitPolicy > 0 || !this.#graph.isEmpty) return;
    const fault =
      policies.length > 0 ? `none of its own (${listText(policies)}) is valid there` : 'it has none';
    throw untrusted(
      'certificate-policy',
      certificate,
      `stands where a certificate policy is required, and ${fault}.`,
    );
  }

  /** Section 6.1.4 (a), (b) and (h) to (j). */
  prepareNext(candidate: Candidate): void {
    const { policyMappings = new Map<string, string[]>() } = candidate.fields;
    const mapped = [...policyMappings].flat(2);
    this.#budget.spendComparisons(mapped.length);
    if (mapped.includes(ANY_POLICY))
      throw untrusted(
        'certificate-policy',
        candidate.certificate,
        'maps a policy to or from anyPolicy, which is forbidden.',
      );
    this.#graph.applyMappings(policyMappings, this.#policyMapping > 0);
    if (!candidate.isSelfIssued) {
      this.#explicitPolicy--;
      this.#policyMapping--;
      this.#inhibitAnyPolicy--;
    }
    this.constrain(candidate);
  }

  /** Section 6.1.4 (i) and (j), which RFC 5937 section 3.2 applies to an anchor too. */
  constrain({ fields: { policyConstraints, inhibitAnyPolicy } }: Candidate): void {
    this.#explicitPolicy = Math.min(this.#explicitPolicy, policyConstraints?.requireExplicit ?? Infinity);
    this.#policyMapping = Math.min(this.#policyMapping, policyConstraints?.inhibitMapping ?? Infinity);
    this.#inhibitAnyPolicy = Math.min(this.#inhibitAnyPolicy, inhibitAnyPolicy ?? Infinity);
  }

  /** Section 6.1.5 (a), (b) and (g). Gives the acceptable policies that the path is valid under. */
  wrapUp({ certificate, fields }: Candidate): string[] {
    const policies = this.#graph.constrainedBy(this.#acceptable);
    const isRequired = this.#explicitPolicy <= 1 || fields.policyConstraints?.requireExplicit === 0;
    if (policies.length > 0 || !isRequired) return policies;
    const held = listText(this.#graph.constrainedBy()) || 'none';
    throw untrusted(
      'certificate-policy',
      certificate,
      `needs an acceptable certificate policy, and its path is valid under ${held}.`,
    );
  }
}
