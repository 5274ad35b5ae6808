import { InvalidArgumentError, Option } from 'commander';
import { LABEL_NAME } from '../model/labels.js';
import type { Query } from './reading.js';

/** Its value is the filters, by their names in the API. */
export function labelOption(): Option {
  return new Option('--label <name=value>', 'only this value of a label; repeat it for more labels').argParser<Query>(
    (text, earlier) => {
      const [, name = '', value] = /^([^=]*)=(.+)$/s.exec(text) ?? [];
      if (!LABEL_NAME.test(name)) throw new InvalidArgumentError('Write a label and its value, such as customer=acme.');
      if (earlier?.[`label.${name}`]) throw new InvalidArgumentError(`Give only one value for ${name}.`);
      return { ...earlier, [`label.${name}`]: value };
    },
  );
}
