import { Type } from '@sinclair/typebox';
import { GROUP_BY_FORMS } from '../../totals/groupings.js';
import type { UsageChange } from '../usage-change.js';
import type { UsageBreakdown } from '../usage-json.js';
import { usageParameters } from '../usage-route.js';
import { brief, fitted, keysOf } from './compact.js';
import { argumentsOf, Limit, tool } from './tool.js';

const ROWS = 20;

const filters = argumentsOf(usageParameters, 'format');
const LABELS = 'Also takes filters such as "label.customer".';

export const USAGE_TOOLS = [
  tool(
    'usage_breakdown',
    `Break cost, tokens and calls down by up to three dimensions, dearest first. By default of 30 days. ${LABELS}`,
    {
      group_by: Type.Optional(Type.String({ default: 'model', description: `By ${GROUP_BY_FORMS}` })),
      ...filters,
      limit: Limit,
      offset: Type.Optional(Type.Integer({ minimum: 0, description: 'Rows to skip' })),
    },
    (given, get) =>
      fitted(given.limit ?? ROWS, async (limit) => {
        const period = 'from' in given || 'to' in given ? undefined : '30d';
        const query = { group_by: 'model', period, ...given, limit: limit + 1, format: 'json' };
        const { rows } = await get<UsageBreakdown>('/v1/usage/breakdown', query);
        const shown = rows.slice(0, limit).map(({ key: _key, ...row }) => brief(row, keysOf(row), ['total_cost']));
        const more = `There is more. Call again with the same arguments and offset ${(given.offset ?? 0) + limit}.`;
        return { data: { rows: shown }, more: rows.length > limit ? more : undefined };
      }),
  ),

  tool(
    'explain_cost_change',
    'Why a period, by default the last 24 hours, cost more or less than the one before. The effects (number of calls, ' +
      `their size, caching, mix of models, prices) add up to the difference, and drivers say who moved most. ${LABELS}`,
    filters,
    async (given, get) => {
      const { drivers, ...change } = await get<UsageChange>('/v1/usage/change', { ...given, format: 'json' });
      return fitted(ROWS, (count) => ({
        data: { ...change, drivers: drivers.slice(0, count).map((each) => brief(each, keysOf(each))) },
        more: 'To look into a driver, call again with it as a filter, or call list_traces with sort "cost".',
      }));
    },
  ),
];
