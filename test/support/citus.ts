// Citus keeps its extension and its list of workers in each database, and CREATE DATABASE reaches one node only.
import { newDatabaseName, query, queryEach, seal, urlOfDatabase } from './sql.js';

/**
 * Where the database has Citus, makes a template on every node, whose copies form a cluster of the same nodes.
 * The workers must take the URL's user and password.
 */
export async function prepareCluster(serverUrl) {
  if ((await query(serverUrl, `SELECT FROM pg_extension WHERE extname = 'citus'`)).length === 0) return undefined;
  const nodes = await query(
    serverUrl,
    `SELECT groupid, nodename, nodeport FROM pg_dist_node WHERE isactive AND noderole = 'primary' ORDER BY groupid`,
  );
  const workerUrls = nodes
    .filter(({ groupid }) => groupid !== 0)
    .map(({ nodename, nodeport }) => Object.assign(new URL(serverUrl), { host: `${nodename}:${nodeport}` }).href);
  if (workerUrls.length === 0) throw new Error('The Citus database in SPANLEDGER_TEST_DATABASE_URL has no workers.');

  const nodeUrls = [serverUrl, ...workerUrls];
  const template = newDatabaseName();
  const templateUrls = nodeUrls.map((url) => urlOfDatabase(url, template));
  await queryEach(nodeUrls, `CREATE DATABASE ${template}`);
  await queryEach(templateUrls, 'CREATE EXTENSION citus');
  for (const { groupid, nodename, nodeport } of nodes) {
    const add = groupid === 0 ? 'citus_set_coordinator_host' : 'citus_add_node';
    await query(templateUrls[0], `SELECT ${add}($1, $2)`, [nodename, nodeport]);
  }
  await seal(nodeUrls, template);
  return { nodeUrls, template };
}

/** How many workers hold shards of each distributed table, leaving out partitions. */
export async function workersByTable(database) {
  const rows = await database.query(`
    SELECT relname, count(DISTINCT groupid)::int AS workers
    FROM pg_dist_shard JOIN pg_dist_placement USING (shardid) JOIN pg_class ON oid = logicalrelid
    WHERE groupid <> 0 AND NOT relispartition GROUP BY 1`);
  return Object.fromEntries(rows.map(({ relname, workers }) => [relname, workers]));
}
