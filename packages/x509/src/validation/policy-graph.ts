// The valid_policy_graph of RFC 9618, which has at most one node for each policy at each depth.
// Only the deepest nodes are held. What they do not lead up to is thereby pruned.

export const ANY_POLICY = '2.5.29.32.0';

interface PolicyNode {
  readonly policy: string;
  expected: readonly string[];
  readonly parents: readonly PolicyNode[];
}

const nodeFor = (policy: string, parents: readonly PolicyNode[]): PolicyNode => ({
  policy,
  expected: [policy],
  parents,
});

export class PolicyGraph {
  #deepest = new Map([[ANY_POLICY, nodeFor(ANY_POLICY, [])]]);

  get width(): number {
    return [...this.#deepest.values()].reduce((sum, { expected }) => sum + expected.length, 0);
  }

  get isEmpty(): boolean {
    return this.#deepest.size === 0;
  }

  /** Section 5.3, for steps (d) and (e) of RFC 5280 section 6.1.3. */
  addCertificate(policies: readonly string[], mayUseAny: boolean): void {
    const expecting = new Map<string, PolicyNode[]>();
    for (const node of this.#deepest.values())
      for (const policy of node.expected)
        if (!expecting.get(policy)?.push(node)) expecting.set(policy, [node]);
    const next = new Map<string, PolicyNode>();
    for (const policy of policies) {
      const parents = expecting.get(policy) ?? expecting.get(ANY_POLICY);
      if (parents && policy !== ANY_POLICY) next.set(policy, nodeFor(policy, parents));
    }
    if (mayUseAny && policies.includes(ANY_POLICY))
      for (const [policy, parents] of expecting) next.set(policy, nodeFor(policy, parents));
    this.#deepest = next;
  }

  /** Section 5.4, for step (b) of RFC 5280 section 6.1.4. */
  applyMappings(mappings: ReadonlyMap<string, readonly string[]>, mayMap: boolean): void {
    const any = this.#deepest.get(ANY_POLICY);
    for (const [policy, expected] of mappings) {
      const node = this.#deepest.get(policy);
      if (!mayMap) this.#deepest.delete(policy);
      else if (node) node.expected = expected;
      else if (any) this.#deepest.set(policy, { policy, expected, parents: any.parents });
    }
  }

  /** Section 5.5: the user_constrained_policy_set, in the anchor's terms. */
  constrainedBy(acceptable: readonly string[] = [ANY_POLICY]): string[] {
    const reached = new Set(this.#deepest.values());
    const found = new Set(this.#deepest.has(ANY_POLICY) ? [ANY_POLICY] : []);
    for (const { policy, parents } of reached) {
      if (policy !== ANY_POLICY && parents[0]?.policy === ANY_POLICY) found.add(policy);
      for (const parent of parents) reached.add(parent);
    }
    if (acceptable.includes(ANY_POLICY)) return [...found];
    return [...new Set(acceptable)].filter((policy) => found.has(policy) || found.has(ANY_POLICY));
  }
}
