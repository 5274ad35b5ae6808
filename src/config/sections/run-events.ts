import { section, text } from '../declare.js';

export const runEventSettings = {
  sources: section({
    cantrip: section({
      model: text("The model that prices Cantrip's usage, which names none: `model` or `provider/model`.", ''),
    }),
  }),
};
