import type { MatchLogic } from '@pydantic/genai-prices';

/** What may follow a model's name and leave it the same model: dates, revisions and release stages. */
const SAME_MODEL =
  /^(?:[-@:.](?:\d{4}-\d\d-\d\d|\d\d-\d\d(?:\d\d)?|\d{3,8}|v\d+|latest|preview|exp|beta|thinking|instruct|it|customtools)|:\d+k?)*$/;

/** Whether `model`, which has `literal` at `start`, adds nothing to it that could make it another model. */
function addsNothing(model: string, literal: string, start: number): boolean {
  if (start < 0 || (start > 0 && !'./'.includes(model.charAt(start - 1)))) return false;
  // The catalogue asks for anything after a separator, and fine-tunes end in their owner's own names.
  if (/[^a-z0-9]$|^ft:/.test(literal)) return true;
  const rest = model.slice(start + literal.length);
  // Where the literal stops inside a number, that whole number is what was added.
  return SAME_MODEL.test(/^\d/.test(rest) ? (/[-@:.]\d+$/.exec(literal)?.[0] ?? '') + rest : rest);
}

/**
 * The catalogue's match rules, on text in lower case. With `exactly`, prefixes and substrings match only the same
 * model: left open, `claude-opus-4-1` would also price `claude-opus-4-10` and `claude-opus-4-1-turbo`.
 */
export function matches(rule: MatchLogic, text: string, exactly: boolean): boolean {
  if ('or' in rule) return rule.or.some((each) => matches(each, text, exactly));
  if ('and' in rule) return rule.and.every((each) => matches(each, text, exactly));
  if ('equals' in rule) return text === rule.equals.toLowerCase();
  if ('regex' in rule) return new RegExp(rule.regex).test(text);
  const literal = (
    'contains' in rule ? rule.contains : 'starts_with' in rule ? rule.starts_with : rule.ends_with
  ).toLowerCase();
  const start = text.indexOf(literal);
  const found = 'contains' in rule ? start >= 0 : 'starts_with' in rule ? start === 0 : text.endsWith(literal);
  return found && (!exactly || addsNothing(text, literal, start));
}
