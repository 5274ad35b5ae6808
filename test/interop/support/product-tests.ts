import { expect, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { everythingKept } from '../../support/everything-kept.js';
import { CONFIDENTIAL } from './calls.js';
import { builtDaemon, start } from './senders.js';

const SECRET = 'token-of-the-shop';
const TOKENS = [
  { name: 'shop', org: 'acme', role: 'ingest', token: SECRET },
  { name: 'reader', org: 'acme', role: 'viewer', token: 'token-of-the-reader' },
];

/** Runs an application with its own product's variables and no others, and checks the one trace that it makes. */
async function runApplication(command, variablesFor) {
  const daemon = await builtDaemon({ auth: { tokens: TOKENS } });
  const application = start(command, { PROMPT: `${CONFIDENTIAL} question`, ...variablesFor(daemon.endpoint('http')) });
  expect(await application.ended, application.output()).toBe(0);

  const reader = clientOf(daemon, { authorization: `Bearer ${TOKENS[1].token}` });
  const { traces } = (await reader.get('/v1/traces')).body;
  expect(traces, application.output()).toHaveLength(1);
  const { trace, spans } = await reader.read(traces[0].id);
  // 1000 × $2.50 + 100 × $10
  expect(trace).toMatchObject({ name: 'checkout', user_id: 'u-7', session_key: 's-1', total_cost: 0.0035 });
  expect(spans.map(({ name }) => name).sort()).toEqual(['answer', 'checkout']);
  expect(await everythingKept({ ...daemon, logs: daemon.logs() })).not.toMatch(new RegExp(`${CONFIDENTIAL}|${SECRET}`));
  return { trace, spans, printed: application.output(), url: daemon.endpoint('http') };
}

export function testLangfuse(command) {
  test('an application for Langfuse needs only another host and key', async () => {
    const { trace, spans, printed, url } = await runApplication(command, (url) => ({
      LANGFUSE_BASE_URL: url,
      LANGFUSE_PUBLIC_KEY: 'pk-lf-as-it-was',
      LANGFUSE_SECRET_KEY: SECRET,
    }));
    expect(trace.scores.toSorted((a, b) => a.name.localeCompare(b.name))).toMatchObject([
      { name: 'helpfulness', value: 0.9, label: null, span_id: null },
      { name: 'tone', value: null, label: 'polite', span_id: spans.find(({ name }) => name === 'answer').id },
    ]);
    const seen = JSON.parse(printed.match(/^\{"authenticated".*/m)[0]);
    expect(seen).toMatchObject({ authenticated: true, prompt: expect.stringContaining('prompt management') });
    const { headers } = await fetch(seen.link, { redirect: 'manual' });
    expect(new URL(headers.get('location'), seen.link).href).toBe(`${url}/#/traces/${trace.id.replaceAll('-', '')}`);
  });
}

export function testLangSmith(command) {
  test("an application in LangSmith's OTel mode needs only another host and key", async () => {
    const { printed } = await runApplication(command, (url) => ({
      LANGSMITH_TRACING: 'true',
      LANGSMITH_TRACING_MODE: 'otel',
      LANGSMITH_ENDPOINT: url,
      LANGSMITH_API_KEY: SECRET,
    }));
    expect(printed).toBe('');
  });
}
