/** What a file says about trusting one of its entries. */
export interface Mark {
  /** `trusted`, `rejected`, `revoked`, or a name of the pack's own. */
  readonly name: string;
  /** Completes "It is …", as in "marked as revoked". */
  readonly text: string;
  /** Whether it forbids a use, so that dropping it would widen the trust in the entry. */
  readonly restricts: boolean;
  /** The extended key usages that it is about, as OIDs. Without them, it is about every use. */
  readonly purposes?: readonly string[];
}

/** The marks of all the lists, each once. */
export function joinMarks(...lists: (readonly Mark[] | undefined)[]): Mark[] {
  const all = lists.flatMap((list) => list ?? []);
  const identity = ({ name, restricts, purposes }: Mark) => JSON.stringify([name, restricts, purposes]);
  return [...new Map(all.map((mark) => [identity(mark), mark])).values()];
}
