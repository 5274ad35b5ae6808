/** Throws unless each figure that was `found` is the one `expected`. */
export function expectStored(who, found, expected) {
  for (const [what, wanted] of Object.entries(expected)) {
    if (String(found[what]) !== String(wanted)) throw new Error(`${who} has ${found[what]} ${what}, not ${wanted}.`);
  }
}

export async function databaseBytes(database) {
  const [{ bytes }] = await database.query('SELECT pg_database_size(current_database()) AS bytes');
  return Number(bytes);
}

export async function spansIn(database) {
  const [{ count }] = await database.query('SELECT count(*)::int FROM spans');
  return count;
}

export async function getJson(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${new URL(url).pathname} answered ${response.status}: ${await response.text()}`);
  return response.json();
}
