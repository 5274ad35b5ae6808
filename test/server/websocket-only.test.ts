import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon();

test('a POST that offers an upgrade to HTTP/2, as Java sends it, is stored', async () => {
  const id = newTraceId();
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'content-type': 'application/json' };
  const post = httpRequest(`${daemon.url}/v1/traces`, { method: 'POST', headers });
  const [response] = await once(post.end(JSON.stringify(request([span(id)]))), 'response');
  expect(response.resume().statusCode).toBe(200);
  expect(await daemon.trace(id)).toMatchObject({ span_count: 1 });
});
