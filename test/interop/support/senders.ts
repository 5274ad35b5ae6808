import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { serve, temporaryFile } from '../../support/cli.js';
import { databaseForTest } from '../../support/daemon.js';

export const PROTOCOLS = ['grpc', 'http/protobuf'];

/** The built daemon, for the running test alone. `settings` is what a settings file would hold. */
export async function builtDaemon(settings = {}) {
  const database = await databaseForTest();
  const file = await temporaryFile('settings.json', JSON.stringify({ database: { url: database.url }, ...settings }));
  const daemon = await serve({}, ['--config', file]);
  return {
    ...daemon,
    database,
    endpoint: (protocol) => `http://127.0.0.1:${protocol === 'grpc' ? daemon.ready.grpc_port : daemon.ready.http_port}`,
    settled: () =>
      expect
        .poll(() => database.query(`SELECT id FROM trace_marks WHERE settle_at < now() + interval '1 minute'`))
        .toEqual([]),
  };
}

/** Starts a program that inherits no keys, proxies or settings. It is stopped when the test ends. */
export function start([command, ...args], env = {}) {
  const child = spawn(command, args, { env: { PATH: process.env.PATH, LANG: 'C.UTF-8', ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => code);
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await ended;
  });
  return { child, ended, output: () => output };
}

/** Runs a sender to its end, with the variables that a user would set, and returns all that it printed. */
export async function send(command, endpoint, protocol, env = {}) {
  const sender = start(command, {
    OTEL_SERVICE_NAME: 'shop',
    OTEL_EXPORTER_OTLP_ENDPOINT: endpoint,
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
    ...env,
  });
  expect(await sender.ended, sender.output()).toBe(0);
  return sender.output();
}
