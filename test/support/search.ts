import { expect } from 'vitest';

export async function ask(daemon, path, parameters = {}) {
  const { status, body } = await daemon.get(`${path}?${new URLSearchParams(parameters)}`);
  expect(status, JSON.stringify(body)).toBe(200);
  return body;
}

/** All the items of `/v1/<list>`, read by cursor a few at a time. */
export async function everyPage(daemon, list, parameters, limit = 3) {
  const items = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await ask(daemon, `/v1/${list}`, { ...parameters, limit, cursor });
    items.push(...page[list]);
    cursor = page.next_cursor;
  }
  return items;
}

export const FAILED = (message = '') => ({ status: { code: 2, message } });

export const agent = (id, more = {}) => ({ 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': id, ...more });
export const tool = (name, more = {}) => ({
  'gen_ai.operation.name': 'execute_tool',
  'gen_ai.tool.name': name,
  ...more,
});
