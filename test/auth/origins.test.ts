import { describe, expect, test } from 'vitest';
import { bearer, reloadWith, send } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';

const APP = 'https://app.example.com';
const OTHER = 'https://other.example';
const http = { allowed_origins: ['https://App.example.com:443/'] };

const statusOf = async (daemon, headers, path = '/v1/traces') => (await send(daemon.url + path, { headers })).status;

function post(daemon, headers, id = newTraceId()) {
  const body = JSON.stringify(request([span(id)]));
  return send(`${daemon.url}/v1/traces`, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
}

function preflight(daemon, origin, path = '/v1/traces', method = 'POST') {
  const asked = { 'access-control-request-method': method, 'access-control-request-headers': 'authorization' };
  return send(daemon.url + path, { method: 'OPTIONS', headers: { origin, ...asked } });
}

describe('an open loopback daemon', () => {
  const daemon = useDaemon({ http });

  test.each(['localhost', 'LOCALHOST.:1', 'app.localhost:4318', '127.0.0.1:4318', '[::1]:4318', '[::1]'])(
    'answers to the host %s',
    async (host) => expect(await statusOf(daemon, { host })).toBe(200),
  );

  test.each(['other.example', 'localhost.other.example:4318', '127.0.0.1.other.example', 'notlocalhost'])(
    'does not answer a page that has pointed %s at it',
    async (host) => {
      const headers = { host, origin: `http://${host}`, 'sec-fetch-site': 'same-origin' };
      expect([await statusOf(daemon, { host }), (await post(daemon, headers)).status]).toEqual([403, 403]);
    },
  );

  test.each([OTHER, 'null', 'http://localhost:1', `${APP}.other.example`])(
    'lets a page of %s neither read nor write',
    async (origin) => {
      const id = newTraceId();
      const answers = [
        await post(daemon, { origin }, id),
        await post(daemon, { origin, 'content-type': 'text/plain' }, id),
        await preflight(daemon, origin),
        await send(`${daemon.url}/v1/traces`, { headers: { origin } }),
      ];
      for (const { status, headers } of answers)
        expect([status, headers['access-control-allow-origin']]).toEqual([403, undefined]);
      expect((await daemon.get(`/v1/traces/${id}`)).status).toBe(404);
    },
  );

  test("serves its own page and a followed link, but not another page's image", async () => {
    expect((await post(daemon, { origin: daemon.url })).status).toBe(200);
    expect(await statusOf(daemon, { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'navigate' })).toBe(200);
    expect(await statusOf(daemon, { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' })).toBe(403);
  });

  test('lets a listed origin send, and nothing more', async () => {
    const allowed = { 'access-control-allow-origin': APP };
    expect(await preflight(daemon, APP)).toMatchObject({
      status: 204,
      headers: { ...allowed, 'access-control-allow-headers': 'authorization' },
    });
    expect(await post(daemon, { origin: APP })).toMatchObject({ status: 200, headers: allowed });
    expect(await statusOf(daemon, { origin: APP })).toBe(403);
    expect((await preflight(daemon, APP, '/v1/traces', 'GET')).status).toBe(403);
    expect((await preflight(daemon, APP, '/v1/audit-logs')).status).toBe(403);
  });
});

test('with tokens, any proxy works, and a listed origin can read why it was refused', async () => {
  const daemon = await daemonForTest({ http, auth: { token: 'secret' } });
  const proxied = { host: 'collector:4318', origin: 'https://ledger.example.com', ...bearer('secret') };
  expect((await post(daemon, proxied)).status).toBe(200);
  expect((await preflight(daemon, APP)).status).toBe(204);
  expect((await preflight(daemon, OTHER)).status).toBe(403);
  const refused = await post(daemon, { origin: APP });
  expect([refused.status, refused.headers['access-control-allow-origin']]).toEqual([401, APP]);
});

test('with allow_anonymous, any name works until some are listed, and other origins stay out', async () => {
  const auth = { allow_anonymous: true };
  const daemon = await daemonForTest({ auth });
  const proxied = { host: 'collector:4318', origin: 'https://ledger.example.com' };
  expect((await post(daemon, { ...proxied, 'x-forwarded-host': 'ledger.example.com' })).status).toBe(200);
  expect((await post(daemon, { ...proxied, 'sec-fetch-site': 'same-origin' })).status).toBe(200);
  expect((await post(daemon, { origin: APP })).status).toBe(403);

  await reloadWith(daemon, { auth, http: { ...http, allowed_hosts: ['Collector'] } });
  expect((await post(daemon, { host: 'collector:4318', origin: APP })).status).toBe(200);
  expect(await statusOf(daemon, { host: 'other.example' })).toBe(403);
});
