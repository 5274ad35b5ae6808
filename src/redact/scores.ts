import type { Judgement } from '../model/score.js';
import { label as cut } from './capture.js';
import { WITHHELD } from './content/conversation.js';
import type { Redactor } from './redactor.js';

const LABEL_KEY = 'gen_ai.evaluation.score.label';

/** A score's name and label as they are stored. A label that is prose is content, as it is in a span's event. */
export function protectScore<Given extends Omit<Judgement, 'value'>>(score: Given, redactor: Redactor): Given {
  const { mode, rule } = redactor.content;
  const isContent = mode === 'normal' && score.label && rule.take(new Map([[LABEL_KEY, score.label]]));
  return {
    ...score,
    name: cut(redactor.text(score.name)),
    label: isContent ? WITHHELD : cut(score.label && redactor.named(LABEL_KEY, score.label)),
  };
}
