import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { spawnCommand } from '../sandbox/daemon.js';
import { compareTotals } from './compare-totals.js';

async function captureNames(corpus) {
  const names = [];
  for (const entry of await readdir(corpus, { withFileTypes: true })) {
    if (!entry.isDirectory()) continue;
    for (const file of await readdir(join(corpus, entry.name))) names.push(`${entry.name}/${file}`);
  }
  return names;
}

/** One check a file. One that expected.json does not list must only import; one that it lists must exist. */
export async function fileChecks(folder) {
  const corpus = join(folder, 'corpus');
  if (!existsSync(corpus)) return [];
  const expected = JSON.parse(await readFile(join(corpus, 'expected.json'), 'utf8'));
  const names = new Set([...(await captureNames(corpus)), ...Object.keys(expected)]);
  return [...names].sort().map((name) => ({
    name,
    async run(daemon) {
      const { child, ended } = spawnCommand(['import', '--url', daemon.url, join(corpus, name)]);
      child.stdout.resume();
      const { code, stderr } = await ended;
      if (code !== 0) return [`import exited with ${code}: ${stderr.split('\n')[0]}`];
      return compareTotals(daemon, expected[name] ?? {});
    },
  }));
}
