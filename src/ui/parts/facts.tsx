import type { ComponentChildren } from 'preact';

export type Fact = [name: string, value: ComponentChildren];

/** Named values. Those that are unknown are left out. */
export function Facts({ facts, layout = 'rows' }: { facts: Fact[]; layout?: 'rows' | 'strip' | 'code' }) {
  const known = facts.filter(([, value]) => value !== null && value !== undefined && value !== false);
  return (
    <dl class={`facts ${layout}`}>
      {known.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
