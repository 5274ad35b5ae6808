import type { TraceJson } from '../../api/trace-json.js';
import { decimal } from '../format/numbers.js';

export function ScoreTags({ scores }: Pick<TraceJson, 'scores'>) {
  return scores.map(({ name, value, label }, at) => {
    const text = `${name}: ${[value !== null && decimal(value), label].filter(Boolean).join(', ')}`;
    return (
      <span key={at} class="tag label" title={text}>
        {text}
      </span>
    );
  });
}
