import { IDENTITIES } from '../../model/dimensions.js';
import { SPAN_TYPES } from '../../model/span.js';
import { TOKENS } from '../../model/usage.js';
import { flag, mapOf, oneOf, section } from '../declare.js';

const MAPPED_FIELDS = [
  'span_type',
  'provider',
  'model',
  'request_model',
  'response_id',
  'finish_reason',
  'tool_name',
  'tool_call_id',
  ...IDENTITIES.flatMap(({ column }) => (column === 'service_name' ? [] : column)),
  ...TOKENS.map(({ column }) => column),
  'total_tokens',
  'reported_cost',
  'trusted_cost',
  'system_instructions',
  'input',
  'output',
  'content',
] as const;
export type MappedField = (typeof MAPPED_FIELDS)[number];

export const dialectSettings = {
  dialect: section({
    attributes: mapOf(
      'Your own attribute names, each with the field it holds. They beat the built-in dialects.',
      oneOf('The field.', MAPPED_FIELDS),
    ),
    span_types: mapOf('What the values of your `span_type` attribute stand for.', oneOf('The type.', SPAN_TYPES)),
    input_excludes_cache: flag('Your `input_tokens` attribute leaves out cache reads and writes.', false),
    output_excludes_thinking: flag('Your `output_tokens` attribute leaves out thinking.', false),
  }),
};
