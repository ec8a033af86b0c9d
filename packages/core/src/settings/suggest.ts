function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const substitution = (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1);
      next.push(Math.min(substitution, (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** The known name that `name` is likely a slip for. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined;
  const distance = (candidate: string) =>
    editDistance(name.slice(0, 64).toLowerCase(), candidate.toLowerCase());
  const best = known.reduce((closest, candidate) =>
    distance(candidate) < distance(closest) ? candidate : closest,
  );
  const prefix = known.find(
    (candidate) => candidate.length > 1 && name.toLowerCase().startsWith(candidate.toLowerCase()),
  );
  if (prefix !== undefined && distance(best) > 1) return prefix;
  return distance(best) <= Math.ceil(best.length / 2) ? best : undefined;
}

/** The sentence that follows "unknown name": the nearest known name if one is close, and all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const guess = nearest(name, known);
  return `${guess === undefined ? '' : `Did you mean "${guess}"? `}Choose from: ${known.join(', ')}.`;
}
