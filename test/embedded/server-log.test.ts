import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appendToServerLog } from '../../src/embedded/server-log.js';
import { temporaryFolder } from './fixtures.js';

test("Postgres's log stays within two files of 1 MB, and keeps the newest lines", () => {
  const folder = temporaryFolder();
  const path = join(folder, 'postgres.log');
  for (let line = 1; line <= 500; line++) appendToServerLog(path, `${'x'.repeat(10_000)} line ${line}\n`);

  expect(readdirSync(folder).sort()).toEqual(['postgres.log', 'postgres.log.1']);
  for (const file of [path, `${path}.1`]) expect(statSync(file).size).toBeLessThanOrEqual(1024 * 1024);
  expect(readFileSync(path, 'utf8').slice(-9)).toBe('line 500\n');
});
