import { expect, test } from 'vitest';
import { cellsOf, expectUsable, link, region, table, textOf, useBrowser } from '../support/browser.js';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span, spanId } from '../support/otlp.js';

const open = useBrowser();
const daemon = useDaemon({
  pricing: {
    models: { 'openai/house': { input_per_million: 1, output_per_million: 2 } },
    discounts: [{ provider: 'anthropic', percent: 10 }],
  },
});

async function sendTrace(name, ...calls) {
  const id = newTraceId();
  const beneath = calls.map((attributes, n) => span(id, { id: `call${n}`, parent: 'root', attributes }));
  await daemon.export(request([span(id, { name }), ...beneath]));
  return id;
}

async function openCall(attributes, options) {
  const id = await sendTrace('one call', attributes);
  return open(`${daemon.url}/#/traces/${id}?span=${spanId('call0')}`, options);
}

test('a trace’s cost shows its embeddings, and says when it is a part or a guess', async () => {
  const embedding = {
    'gen_ai.operation.name': 'embeddings',
    'gen_ai.provider.name': 'openai',
    'gen_ai.request.model': 'text-embedding-3-small',
    'gen_ai.usage.input_tokens': 1_000_000,
  };
  const silent = { 'gen_ai.operation.name': 'chat', 'gen_ai.request.model': 'gpt-4o-mini' };
  const guessed = chat({ 'gen_ai.request.model': 'house', 'gen_ai.usage.cache_read.input_tokens': 400 });
  const traces = [
    ['indexes', [embedding], '$0.0200 embeddings'],
    ['retrieves', [embedding, chat()], '$0.0035 + $0.0200 embeddings'],
    ['streams', [silent, chat()], '≥ $0.0035'],
    ['mute', [silent], 'unknown'],
    ['guesses', [guessed], '≈ $0.0012'], // 1000 × $1 + 100 × $2
  ];
  for (const [name, calls] of traces) await sendTrace(name, ...calls);
  const page = await open(daemon.url);
  for (const [name, , cost] of traces) {
    await textOf(
      page
        .getByRole('row')
        .filter({ has: link(page, name) })
        .getByRole('cell')
        .last(),
    ).toBe(cost);
  }
  await link(page, 'streams').click();
  await textOf(page.getByRole('main')).toContain('incomplete: 1 model call reported no usage');
  await textOf(page.getByRole('treeitem').first()).toContain('Σ ≥ $0.0035');
  await page.goBack();
  await link(page, 'indexes').click();
  await page.getByRole('treeitem').last().click();
  await cellsOf(table(page, 'The arithmetic of its cost')).toEqual([
    ['Input', '1,000,000', '× $0.02', '$0.02'],
    ['Total', '$0.02'],
  ]);
});

test('a call’s arithmetic shows its tier, units and discount', async () => {
  const page = await openCall(
    chat({
      'gen_ai.provider.name': 'anthropic',
      'gen_ai.request.model': 'claude-sonnet-4-5',
      'gen_ai.usage.service_tier': 'batch',
      'gen_ai.usage.server_tool_use.web_search_requests': 2,
    }),
    { colorScheme: 'dark', viewport: { width: 360, height: 740 } },
  );
  // Half of $3 and $15, and $0.01 a search, each less a tenth.
  await cellsOf(table(page, 'The arithmetic of its cost')).toEqual([
    ['Input', '1,000', '× $1.35 / M', '$0.001350'],
    ['Output', '100', '× $6.75 / M', '$0.000675'],
    ['Web searches', '2', '× $0.009 each', '$0.018000'],
    ['Total', '$0.020025'],
  ]);
  await textOf(region(page, 'Span')).toMatch(/Service tier batch .* discount of 10%/);
  await expectUsable(page);
});

test('a caveat is put in words, and a withheld key comes with the setting that keeps it', async () => {
  const note = 'The customer rang twice about the parcel, and would like to have it left with her neighbour.';
  const page = await openCall(
    chat({ 'gen_ai.request.model': 'house', 'gen_ai.usage.cache_read.input_tokens': 400, 'order.note': note }),
  );
  await textOf(page.getByRole('list', { name: 'Caveats' })).toContain('no rate of its own for: cache read');
  await page.getByText('How to keep one').click();
  await textOf(region(page, 'Span')).toMatch(
    /Withheld 1 .* order\.note .* capture: keep: \["order\.note"\] .*kill -HUP/,
  );
  expect(await region(page, 'Span').innerText()).not.toContain('parcel');
  await expectUsable(page);
});
