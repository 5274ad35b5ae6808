import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { daemonForTest } from '../support/daemon.js';

const SHOP = fileURLToPath(new URL('instrumented-shop.cjs', import.meta.url));

test('the real HTTP and pg instrumentations lose nothing', async () => {
  const daemon = await daemonForTest();
  const { stdout } = await promisify(execFile)(process.execPath, [SHOP, daemon.url, daemon.database.url]);
  const all = JSON.parse(stdout);
  const { traceId } = all.find(({ name }) => name === 'GET');
  const sent = all.filter((span) => span.traceId === traceId);
  // A client, a server and two queries.
  expect(sent).toHaveLength(4);

  const stored = await daemon.spans(traceId);
  expect(stored.flatMap(({ redaction }) => redaction.withheld)).toEqual([]);
  for (const { name, attributes } of sent) expect(stored).toContainEqual(expect.objectContaining({ name, attributes }));
  expect(stored.flatMap(({ error }) => error ?? [])).toEqual([expect.stringContaining('"no_posts" does not exist')]);
});
