import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blankResource, blankScope, blankSpan } from '../../src/model/span.js';
import { FIELDS } from '../../src/normalise/dialect.js';
import { DIALECTS } from '../../src/normalise/dialects/index.js';
import { createNarrower } from '../../src/normalise/shapes.js';
import { firstOf } from '../../src/normalise/sources.js';
import { asText, SpanView } from '../../src/normalise/span-view.js';

const sources = Object.fromEntries(FIELDS.map((field) => [field, DIALECTS.flatMap((dialect) => dialect[field] ?? [])]));
const answers = (from, span) => FIELDS.map((field) => firstOf(from[field], new SpanView(span), asText));
const mapOf = (keys, where) => new Map(keys.map((key) => [key, `${key} on the ${where}`]));

// Few keys, so that shapes recur, and more spans than there is room for shapes.
const keys = fc.shuffledSubarray(
  ['user.id', 'enduser.id', 'agent.id', 'gen_ai.agent.id', 'channel', 'gen_ai.request.model', 'llm.model_name', 'own'],
  { maxLength: 5 },
);

test('a span reads the same from the sources of its shape as from all, whatever spans came before', () => {
  const narrow = createNarrower(DIALECTS);
  const property = fc.property(keys, fc.array(keys, { maxLength: 4 }), (resourceKeys, spanKeys) => {
    const resource = { ...blankResource(), attributes: mapOf(resourceKeys, 'resource') };
    for (const each of spanKeys) {
      const span = { ...blankSpan(resource, blankScope()), attributes: mapOf(each, 'span') };
      expect(answers(narrow(sources, span), span)).toEqual(answers(sources, span));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
