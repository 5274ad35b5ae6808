import { type Static, Type } from '@sinclair/typebox';
import { isLabelDimension } from '../model/labels.js';
import { badFilter } from '../server/query-check.js';
import { textFilter } from '../server/schema-parts.js';
import { readValues, SUGGESTED } from '../store/search/values.js';
import { Limit, route } from './route.js';
import { anyPeriod, periodParameters } from './usage-periods.js';

const CHOICES = `${SUGGESTED.join(', ')} or label.NAME`;

const Answer = Type.Object(
  { values: Type.Array(Type.String()), has_more: Type.Boolean() },
  { description: 'The most used first' },
);
export type ValueList = Static<typeof Answer>;

export const valueList = route('GET /v1/values', {
  access: 'read',
  tags: ['traces'],
  summary: 'The values that a filter can take in a period',
  querystring: Type.Object({
    dimension: Type.String({ description: `One of ${CHOICES}. label and score give the names of those` }),
    ...periodParameters,
    q: textFilter('Only values with this text, in any letter case'),
    limit: Limit,
  }),
  answer: Answer,
  async handler({ query, caller: { org } }, { read }) {
    const { dimension, limit } = query;
    if (!SUGGESTED.includes(dimension) && !isLabelDimension(dimension)) {
      throw badFilter(`dimension must be one of ${CHOICES}.`);
    }
    const asked = { ...query, ...anyPeriod(query), org, limit: limit + 1 };
    const values = await read((client) => readValues(client, asked));
    return { values: values.slice(0, limit), has_more: values.length > limit };
  },
});
