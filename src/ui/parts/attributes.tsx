import { type Fact, Facts } from './facts.js';
import { LongText } from './long-text.js';

const ONE_LINE = 48;

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const compact = JSON.stringify(value);
  return compact.length <= ONE_LINE ? compact : JSON.stringify(value, null, 2);
}

export function Attributes({ values }: { values: Record<string, unknown> }) {
  const facts = Object.keys(values)
    .sort()
    .map((name): Fact => [name, <LongText key={name} text={textOf(values[name])} limit={400} />]);
  return <Facts facts={facts} layout="code" />;
}
