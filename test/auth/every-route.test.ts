import { status } from '@grpc/grpc-js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bearer, open, secretOf, send, TOKENS } from '../support/access.js';
import { grpcCall } from '../support/client.js';
import { startWithRouteTable } from '../support/route-table.js';

let daemon;
beforeAll(async () => {
  daemon = await startWithRouteTable({ auth: { tokens: TOKENS } });
});
afterAll(() => daemon.dispose());

const ROLES = ['ingest', 'viewer', 'admin'];
const STRANGERS = [{}, bearer('wrong'), bearer(`${secretOf('acme', 'admin')}x`), bearer('s3cret-acme')];
const INGEST_PATHS = ['/v1/traces', '/v1/logs', '/v1/metrics', '/v1/events', '/v1/scores'];

/** Worked out from the route's method and path, not from what it declares. */
function rolesOf({ method, url }) {
  if (method === 'POST' && INGEST_PATHS.includes(url)) return ['ingest', 'admin'];
  if (method === 'POST' && /^\/api\/public\/|\/otel\/v1\/traces$/.test(url)) return ['ingest', 'admin'];
  if (url === '/v1/budgets' || url === '/api/public/projects') return ROLES;
  if (url === '/mcp') return ['viewer', 'admin'];
  const reads = ['GET', 'HEAD'].includes(method) && url !== '/v1/audit-logs';
  return reads ? ['viewer', 'admin'] : ['admin'];
}

const isProbe = ({ url }) => ['/healthz', '/readyz'].includes(url);
const isPageFile = ({ method, url }) =>
  ['GET', 'HEAD'].includes(method) && /^\/($|assets\/|ui\/|project\/|[\w.-]+\.(html|js|css|svg|ico)$)/.test(url);
const guarded = () => daemon.routes.filter((route) => !isProbe(route) && !isPageFile(route));

async function answerTo({ method, url }, headers) {
  const response = await open(daemon.url + url.replace(/:\w+|\*/g, 'x'), { method, headers });
  response.destroy();
  return response;
}

const codeOf = (path, metadata) =>
  grpcCall(daemon.grpcAddress, path, Buffer.alloc(0), { metadata }).then(
    () => status.OK,
    (error) => error.code,
  );

test('every route but the probes and the page answers a stranger with 401', async () => {
  expect(guarded().map(({ url }) => url)).toEqual(expect.arrayContaining(['/v1/traces/:id', '/openapi.json']));
  for (const route of [...guarded(), { method: 'GET', url: '/v1/no-such-route' }]) {
    for (const headers of STRANGERS) {
      const answer = await answerTo(route, headers);
      expect([answer.statusCode, answer.headers['www-authenticate']], route.url).toEqual([401, 'Bearer']);
    }
  }
});

test('every route lets in its roles, and answers the others with 403', async () => {
  for (const route of guarded()) {
    for (const role of ROLES) {
      const { statusCode } = await answerTo(route, bearer(secretOf('acme', role)));
      const what = `${role}: ${route.method} ${route.url}`;
      if (rolesOf(route).includes(role)) expect([401, 403, 500], what).not.toContain(statusCode);
      else expect(statusCode, what).toBe(403);
    }
  }
});

test('the probes need no token, and mind no wrong one', async () => {
  for (const route of daemon.routes.filter(isProbe)) {
    for (const headers of STRANGERS) expect((await answerTo(route, headers)).statusCode).toBe(200);
  }
  expect(await codeOf('/grpc.health.v1.Health/Check', {})).toBe(status.OK);
});

test('every gRPC method but health, and so reflection too, turns a stranger away', async () => {
  const methods = daemon.methods.filter((path) => !path.startsWith('/grpc.health.'));
  expect(methods).toContain('/grpc.reflection.v1.ServerReflection/ServerReflectionInfo');
  for (const path of methods) {
    for (const metadata of STRANGERS) expect(await codeOf(path, metadata), path).toBe(status.UNAUTHENTICATED);
  }
});

test('every gRPC method of the daemon is for writers or for readers, and for admins', async () => {
  const methods = daemon.methods.filter((path) => !path.startsWith('/grpc.'));
  expect(methods).toContain('/opentelemetry.proto.collector.trace.v1.TraceService/Export');
  for (const path of methods) {
    const codes = await Promise.all(ROLES.map((role) => codeOf(path, bearer(secretOf('acme', role)))));
    const denied = ROLES.filter((_, index) => codes[index] === status.PERMISSION_DENIED);
    expect(denied, path).toEqual([/\/(Get|List|Watch)/.test(path) ? 'ingest' : 'viewer']);
    expect(codes, path).not.toContain(status.UNAUTHENTICATED);
  }
});

test('reflection answers a token of any role', async () => {
  const listServices = Buffer.from([0x3a, 1, 0x2a]);
  const path = '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo';
  const answer = await grpcCall(daemon.grpcAddress, path, listServices, {
    metadata: bearer(secretOf('acme', 'ingest')),
  });
  expect(answer.toString()).toContain('TraceService');
});

test('a refusal says what is needed', async () => {
  const { text, headers } = await send(`${daemon.url}/v1/traces`, { headers: bearer(secretOf('acme', 'ingest')) });
  expect(JSON.parse(text)).toEqual({
    code: 'auth.forbidden',
    message: 'This needs a token with the role viewer or admin, not ingest.',
    trace_id: headers['x-trace-id'],
    retryable: false,
  });
});

test("records about a request name the token's organisation and name", async () => {
  const { headers } = await send(`${daemon.url}/v1/traces?limit=x`, { headers: bearer(secretOf('globex', 'viewer')) });
  const record = daemon.logs.find(({ trace_id }) => trace_id === headers['x-trace-id']);
  expect(record).toMatchObject({ org_id: 'globex', user_id: 'globex-viewer' });
});

test('no token, right or wrong, is logged or stored', async () => {
  await send(`${daemon.url}/v1/traces?token=s3cret-in-url`, { headers: bearer('s3cret-wrong') });
  await send(`${daemon.url}/v1/audit-logs`, { headers: bearer(secretOf('acme', 'admin')) });
  const rows = await daemon.database.query('SELECT * FROM audit_logs');
  expect(rows.length).toBeGreaterThan(0);
  expect(JSON.stringify([daemon.logs, rows])).not.toContain('s3cret');
});
