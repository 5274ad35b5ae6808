import { SPAN_TYPES } from '../../model/span.js';
import { MAPPED_FIELDS } from '../../normalise/dialects/configured.js';
import { flag, mapOf, oneOf, section } from '../declare.js';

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
