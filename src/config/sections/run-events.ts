import { listOf, NOT_EMPTY, section, text } from '../declare.js';

export const runEventSettings = {
  sources: section({
    files: listOf(
      'Globs of growing JSON-lines files of run events, to follow.',
      text('A glob.', undefined, { path: true, pattern: NOT_EMPTY }),
    ),
    cantrip: section({
      model: text("The model that prices Cantrip's usage, which names none: `model` or `provider/model`.", ''),
    }),
  }),
};
