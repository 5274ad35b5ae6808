import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { waitFor } from '../sandbox/daemon.js';
import { readCases, readRecordings, send } from './examples.js';

/** An OTLP backend that keeps what it is sent, and settings that export to it at each level short of `full`. */
export async function startWitness(cleanup) {
  const bodies = [];
  const server = createServer(async (request, reply) => {
    bodies.push(await buffer(request));
    reply.writeHead(200, { 'content-type': 'application/x-protobuf' }).end();
  });
  cleanup.add(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const exporter = (content) => ({ name: content, endpoint, protocol: 'http', content, batch_timeout_ms: 0 });
  const exporters = ['none', 'preview'].map(exporter);
  const folder = await mkdtemp(join(tmpdir(), 'spanledger-'));
  cleanup.add(() => rm(folder, { recursive: true }));
  const settingsFile = join(folder, 'settings.json');
  await writeFile(settingsFile, JSON.stringify({ exporters, log: { level: 'debug' } }));
  return { bodies, exporters, settingsFile };
}

async function dump(database) {
  const tables = await database.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const selects = tables.map(({ tablename }) => `SELECT whole::text AS line FROM "${tablename}" whole`);
  return (await database.query(selects.join(' UNION ALL '))).map(({ line }) => line).join('\n');
}

function check(name, phrases, deliver) {
  return {
    name: `privacy/${name}`,
    async run(daemon, { database, witness }) {
      witness.bodies.length = 0;
      await deliver(daemon);
      await daemon.settled();
      await waitFor('the export', async () => (await database.query('SELECT FROM outbox')).length === 0);
      if (witness.bodies.length < witness.exporters.length) return ['an exporter got nothing'];
      const places = {
        'the database': await dump(database),
        'the log': daemon.log.join('\n'),
        'an export': Buffer.concat(witness.bodies).toString(),
      };
      return Object.entries(places).flatMap(([place, text]) =>
        phrases.filter((phrase) => text.includes(phrase)).map((phrase) => `"${phrase}" is in ${place}`),
      );
    },
  };
}

/** One check for each case and recording that lists phrases as `absent`. */
export async function privacyChecks(folder) {
  return [...(await readCases(folder, 'field/cases.json')), ...(await readRecordings(folder))]
    .filter(({ absent }) => absent)
    .map(({ name, absent, spans }) => check(name, absent, (daemon) => send(daemon, spans())));
}
