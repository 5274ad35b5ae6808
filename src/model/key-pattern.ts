/** Tests keys against names in which `*` stands for any run of characters. */
export function keyMatcher(patterns: readonly string[]): (key: string) => boolean {
  const pieces = patterns.map((pattern) => pattern.split('*'));
  return (key) => pieces.some((each) => hasInOrder(key, each));
}

/** Not a regular expression, which takes polynomial time on several stars. */
function hasInOrder(key: string, [first = '', ...others]: string[]): boolean {
  const last = others.pop();
  if (last === undefined) return key === first;
  let at = key.startsWith(first) ? first.length : -1;
  for (const piece of others) {
    const found = at < 0 ? -1 : key.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && at + last.length <= key.length && key.endsWith(last);
}
