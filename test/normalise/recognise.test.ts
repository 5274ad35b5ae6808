import { expect, test } from 'vitest';
import { createRecogniser } from '../../src/normalise/recognise.js';

test('any number of dialects are told apart, in more combinations than are remembered', () => {
  const names = Array.from({ length: 70 }, (_, index) => `d${index}`);
  const recognise = createRecogniser(names.map((name) => ({ name, markers: [name] })));
  const origin = { scope: {}, resource: { attributes: new Map() } };
  for (const [index, first] of names.entries()) {
    for (const second of names.slice(index + 1)) {
      const { dialects } = recognise({ ...origin, attributes: new Map([second, first].map((key) => [key, 1])) });
      expect(dialects.map(({ name }) => name)).toEqual([first, second]);
    }
  }
});
