import { spawnSync } from 'node:child_process';
import { rm, writeFile } from 'node:fs/promises';
import pg from 'pg';
import { expect, test } from 'vitest';
import { clusterPath, clusterUrl } from '../../src/embedded/cluster.js';
import { readPidFile } from '../../src/embedded/pid-file.js';
import { FREE_PORTS, SPANLEDGER, spawnCli, temporaryFolder, whenReady } from '../support/cli.js';
import { newTraceId, request, span } from '../support/otlp.js';

const DISK_MB = 128;
/** The mount is the daemon's alone, and goes with it. Postgres refuses root, so the daemon is given another id. */
const onSmallDisk = (folder) => [
  ...['unshare', '--map-root-user', '--mount', 'sh', '-c'],
  `mount -t tmpfs -o size=${DISK_MB}m tmpfs "$0" && exec unshare --map-user=1000 --map-group=1000 "$@"`,
  folder,
];
const [unshare, ...trial] = onSmallDisk('/mnt');
const canMount = spawnSync(unshare, [...trial, 'true']).status === 0;

test.runIf(canMount)(
  'when the embedded Postgres stops on a full disk, /readyz names it until there is room',
  async () => {
    const folder = await temporaryFolder();
    const env = { ...FREE_PORTS, SPANLEDGER_DATA_DIR: folder };
    const daemon = await whenReady(spawnCli(['serve'], { env, launcher: [...onSmallDisk(folder), ...SPANLEDGER] }));
    const id = newTraceId();
    await daemon.export(request([span(id)]));

    const seenByDaemon = `/proc/${daemon.child.pid}/root${folder}`;
    const { port } = await readPidFile(clusterPath(seenByDaemon));
    const postgres = new pg.Client(await clusterUrl(seenByDaemon, port)).on('error', () => {});
    await postgres.connect();
    const ballast = `${seenByDaemon}/ballast`;
    await expect(writeFile(ballast, Buffer.alloc(DISK_MB * 1024 * 1024))).rejects.toThrow('ENOSPC');
    // The log's next file cannot be made, as happens after 16 MB of spans.
    await expect(
      postgres.query("SELECT pg_switch_wal(); SELECT pg_logical_emit_message(true, 'a', 'b')"),
    ).rejects.toThrow();
    await expect
      .poll(() => daemon.logs().map(({ msg }) => msg))
      .toContainEqual(expect.stringContaining('Postgres died'));
    const { status, body } = await daemon.get('/readyz');
    expect([status, JSON.stringify(body)]).toEqual([503, expect.stringContaining(`The disk of ${folder} is full`)]);

    await rm(ballast);
    await expect.poll(async () => (await daemon.get('/readyz')).status).toBe(200);
    expect(await daemon.spans(id)).toHaveLength(1);
  },
);
