import { localTime, midnight, PERIODS, parseTime } from '../format/period.js';
import { iso } from '../format/time.js';
import { changedLink, go, route } from '../shell/route.js';
import { Select } from './select.js';

const MINUTE_MS = 60_000;

function TimeInput({ name, label }: { name: 'from' | 'to'; label: string }) {
  // An end at midnight reads 23:59 of the day before, so that the day which is picked is in the period.
  const toDayEnd = (ms: number) => (name === 'to' && midnight(ms) === ms ? MINUTE_MS : 0);
  function apply({ currentTarget: { value, validity } }: { currentTarget: HTMLInputElement }) {
    const ms = Date.parse(value);
    if (validity.valid) go(changedLink({ [name]: value && iso(ms + toDayEnd(ms + MINUTE_MS)) }), 'replace');
  }
  const appliedMs = parseTime(route.value.query[name] ?? '');
  const value = Number.isNaN(appliedMs) ? '' : localTime(appliedMs - toDayEnd(appliedMs));
  // Not controlled: a refresh of the view would wipe a date that is half typed.
  const show = (input: HTMLInputElement | null) => {
    if (input && input !== document.activeElement) input.value = value;
  };
  const range = { min: '1970-01-01T00:00', max: '2262-01-01T00:00' };
  return <input ref={show} type="datetime-local" aria-label={label} {...range} onChange={apply} />;
}

/** Without `fallback`, the choice of no period is "Any time". */
export function PeriodFilter({ fallback, periods = [...PERIODS.keys()] }: { fallback?: string; periods?: string[] }) {
  const { from, to, period = fallback ?? '' } = route.value.query;
  const isCustom = Boolean(from || to);

  function choose(value: string) {
    if (value !== 'custom') return go(changedLink({ period: value, from: null, to: null }));
    const [fromMs = Date.now(), toMs = midnight(Date.now(), 1)] = PERIODS.get(period)?.range() ?? [];
    go(changedLink({ period: null, from: iso(midnight(fromMs)), to: iso(toMs) }));
  }

  const options = periods.map((name): [string, string] => [name, PERIODS.get(name)?.label ?? name]);
  if (!fallback) options.unshift(['', 'Any time']);
  options.push(['custom', 'Between…']);
  return (
    <>
      <Select label="Period" value={isCustom ? 'custom' : period} options={options} choose={choose} />
      {isCustom && <TimeInput name="from" label="From" />}
      {isCustom && <TimeInput name="to" label="To" />}
    </>
  );
}
