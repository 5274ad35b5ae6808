export type Query = Record<string, string | number | null | undefined>;

/** With its question mark, and without empty parameters. */
export function queryString(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => (value ?? '') !== '');
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text.replaceAll('%3A', ':')}`;
}

export function pick(query: Query, names: readonly string[]): Query {
  return Object.fromEntries(names.map((name) => [name, query[name]]));
}
