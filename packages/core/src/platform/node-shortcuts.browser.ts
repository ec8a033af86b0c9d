export function nodeShortcuts(): undefined {
  return undefined;
}
