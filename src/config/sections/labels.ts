import { MAX_LABELS } from '../../model/labels.js';
import { listOf, mapOf, NOT_EMPTY, text } from '../declare.js';

const Key = text('An attribute, or a path into one that holds JSON.', undefined, {
  pattern: NOT_EMPTY,
  expected: 'the name of an attribute',
});

export const labelSettings = {
  labels: mapOf(
    `Your own dimensions of usage, ${MAX_LABELS} at most, each with where to read it.`,
    listOf('Its keys, best first.', Key),
  ),
};
