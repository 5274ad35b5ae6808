import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CopyWriter } from '../../dist/store/copy-writer.js';
import { databaseBytes, expectStored, spansIn } from '../stored.js';

const FILE = 'reference.copy';
const TABLE = `
  CREATE TABLE spans (
    trace_id uuid, span_id bytea, parent_span_id bytea, start_time timestamptz, end_time timestamptz,
    name text, attributes jsonb, PRIMARY KEY (trace_id, span_id))`;

async function psql(args, options) {
  try {
    return (await promisify(execFile)('psql', args, options)).stdout;
  } catch (error) {
    if (error.code !== 'ENOENT') throw new Error(`psql failed: ${error.stderr}`);
    throw new Error('The reference COPY needs psql, which is not on PATH. Install the PostgreSQL client programs.');
  }
}

function encodeCopy(spans) {
  const out = new CopyWriter();
  out.header();
  for (const span of spans) {
    out.row(7);
    for (const id of [span.traceId, span.spanId, span.parentSpanId]) out.hex(id?.toString('hex') ?? null);
    for (const ms of [span.startMs, span.endMs]) out.timestamp(BigInt(ms) * 1_000_000n);
    out.text(span.name);
    out.jsonb(JSON.stringify(span.attributes));
  }
  out.trailer();
  return out.finish();
}

/** By psql's own clock, which covers the COPY and its commit but not the start of psql. */
async function timeCopy(database, folder) {
  const args = [
    '-X',
    '-d',
    database.url,
    '-c',
    '\\timing on',
    '-c',
    `\\copy spans from '${FILE}' with (format binary)`,
  ];
  const printed = await psql(args, { cwd: folder, env: { ...process.env, LC_ALL: 'C' } });
  const ms = /^Time: ([\d.]+) ms/m.exec(printed)?.[1];
  if (!ms) throw new Error(`psql printed no time for its COPY: ${printed}`);
  return Number(ms);
}

/** What this Postgres takes when nothing stands before it: the same spans as one binary COPY into a plain table. */
export const reference = {
  name: 'reference',
  async start({ postgres }) {
    await psql(['--version']);
    const database = await postgres.createDatabase();
    await database.query(TABLE);
    return {
      diskBytes: () => databaseBytes(database),
      rest: () => database.query('TRUNCATE spans'),
      async prepare({ batches, spanCount }) {
        const rows = encodeCopy(batches().flat());
        await writeFile(join(postgres.folder, FILE), rows, { flush: true });
        return {
          bytes: rows.length,
          run: () => timeCopy(database, postgres.folder),
          check: async () => expectStored('The reference', { spans: await spansIn(database) }, { spans: spanCount }),
        };
      },
    };
  },
};
