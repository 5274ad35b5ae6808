import { describe, expect, test } from 'vitest';
import { startBackend } from '../../export/backend.js';
import { EVERY_VALUE, expectSampleTrace } from './sample-trace.js';
import { builtDaemon, PROTOCOLS, send } from './senders.js';

/** `command` sends the sample trace, one log record and one metric, and prints whatever the SDK complains of. */
export function testSdk({ language, command, env, protocols = PROTOCOLS, values = EVERY_VALUE }) {
  describe.each(protocols)(`the ${language} SDK over %s`, (protocol) => {
    test('has its trace read back unchanged, and its log and metric forwarded, without a complaint', async () => {
      const backend = await startBackend('http');
      const daemon = await builtDaemon({ exporters: [backend.exporter({ signals: ['logs', 'metrics'] })] });

      expect(await send(command, daemon.endpoint(protocol), protocol, env)).toBe('');

      await expectSampleTrace(daemon, { language, values });
      await expect.poll(() => backend.items.map(({ body }) => body?.stringValue)).toContain('order placed');
      await expect.poll(backend.names).toContain('orders.placed');
    });

    test('hears of no failure but that logs and metrics are not kept, from a daemon with no settings', async () => {
      const daemon = await builtDaemon();

      const printed = await send(command, daemon.endpoint(protocol), protocol, env);

      expect(printed.split('\n').filter((line) => line && !line.includes('among its signals'))).toEqual([]);
      await expectSampleTrace(daemon, { language, values });
    });
  });
}
