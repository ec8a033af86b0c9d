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

/** The sentence that follows "unknown name": the nearest known name if one is close, and all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'There are none to choose from.';
  const distance = (candidate: string) =>
    editDistance(name.slice(0, 64).toLowerCase(), candidate.toLowerCase());
  const nearest = known.reduce((best, candidate) =>
    distance(candidate) < distance(best) ? candidate : best,
  );
  const prefix = known.find(
    (candidate) => candidate.length > 1 && name.toLowerCase().startsWith(candidate.toLowerCase()),
  );
  const choices = `Choose from: ${known.join(', ')}.`;
  if (prefix !== undefined && distance(nearest) > 1) return `Did you mean "${prefix}"? ${choices}`;
  return distance(nearest) <= Math.ceil(nearest.length / 2)
    ? `Did you mean "${nearest}"? ${choices}`
    : choices;
}
