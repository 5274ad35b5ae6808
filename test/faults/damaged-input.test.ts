import fc from 'fast-check';
import { expect, test } from 'vitest';
import { daemonForTest } from '../support/daemon.js';
import { closedPort } from '../support/ports.js';
import { derived } from '../support/runs.js';
import { ENDPOINTS, forwardingTo } from './endpoints.js';

const RUNS = Number(process.env.SPANLEDGER_TEST_FUZZ_RUNS ?? 40);
const position = fc.noBias(fc.nat());

/** A few runs of bytes are replaced, inserted or cut out. */
const spliced = fc
  .array(fc.tuple(position, fc.nat(2), fc.uint8Array({ maxLength: 2 })), { minLength: 1, maxLength: 2 })
  .map(
    (edits) => (sample) =>
      edits.reduce((bytes, [place, cut, inserted]) => {
        const at = place % bytes.length;
        return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + cut)]);
      }, sample),
  );

/** One byte is changed, which mostly leaves the form whole and makes a value odd. */
const flipped = fc.tuple(position, fc.noBias(fc.nat(255))).map(([place, byte]) => (sample) => {
  sample[place % sample.length] = byte;
  return sample;
});

/** In JSON, one value gives way to any other. */
const retyped = fc.tuple(position, fc.json()).map(([place, other]) => (sample) => {
  const text = String(sample);
  const values = Array.from(text.matchAll(/(?<=":)("[^"]*"|[\d.]+)/g));
  const { 0: old, index } = values[place % values.length];
  return Buffer.from(text.slice(0, index) + other + text.slice(index + old.length));
});

test.each([
  ['kept', async () => ({})],
  ['forwarded', async () => forwardingTo(await closedPort())],
])('damaged input is %s or refused as bad data at every endpoint, and never fails the daemon', async (_, settings) => {
  const daemon = await daemonForTest(await settings());
  async function feed({ name, sample, send }, seed) {
    const seen = new Set();
    const damage = fc.oneof(spliced, flipped, ...(name.endsWith('json') ? [retyped] : []));
    const property = fc.asyncProperty(damage, async (damaged) => {
      const { outcome, message } = await send(daemon, damaged(sample()));
      expect(['ok', 'bad data'], `${name}: ${message}`).toContain(outcome);
      expect(message, name).not.toContain('Postgres');
      seen.add(outcome);
    });
    await fc.assert(property, { seed, numRuns: RUNS, endOnFailure: true });
    expect(seen, name).toContain('ok');
  }
  await Promise.all(ENDPOINTS.map(feed));

  await derived(daemon);
  for (const path of ['traces', 'delegations', 'runs', 'usage/summary']) {
    expect((await daemon.get(`/v1/${path}`)).status, path).toBe(200);
  }
  expect(daemon.logs.filter(({ level, logger }) => level === 'error' && logger !== 'export')).toEqual([]);
});
