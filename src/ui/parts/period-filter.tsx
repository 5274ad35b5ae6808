import { PERIODS, parseTime } from '../format/period.js';
import { DAY_MS, iso } from '../format/time.js';
import { changedLink, go, useRoute } from '../shell/route.js';

const MINUTE_MS = 60_000;

function asLocalInput(time: string | undefined): string {
  const ms = parseTime(time ?? '');
  return Number.isNaN(ms) ? '' : iso(ms - new Date(ms).getTimezoneOffset() * MINUTE_MS).slice(0, 16);
}

function TimeInput({ name, label }: { name: 'from' | 'to'; label: string }) {
  function apply({ currentTarget: { value, validity } }: { currentTarget: HTMLInputElement }) {
    if (validity.valid) go(changedLink({ [name]: value && iso(Date.parse(value)) }), 'replace');
  }
  const value = asLocalInput(useRoute().query[name]);
  // Not controlled: a refresh of the view would wipe a date that is half typed.
  const show = (input: HTMLInputElement | null) => {
    if (input && input !== document.activeElement) input.value = value;
  };
  const range = { min: '1970-01-01T00:00', max: '2262-01-01T00:00' };
  return <input ref={show} type="datetime-local" aria-label={label} {...range} onChange={apply} />;
}

/** Without `fallback`, the choice of no period is "Any time". */
export function PeriodFilter({ fallback, periods = [...PERIODS.keys()] }: { fallback?: string; periods?: string[] }) {
  const { from, to, period = fallback ?? '' } = useRoute().query;
  const isCustom = Boolean(from || to);

  function choose({ currentTarget: { value } }: { currentTarget: HTMLSelectElement }) {
    if (value !== 'custom') return go(changedLink({ period: value, from: null, to: null }));
    const nowMs = Math.ceil(Date.now() / MINUTE_MS) * MINUTE_MS;
    go(changedLink({ period: null, from: iso(nowMs - (PERIODS.get(period)?.ms ?? DAY_MS)), to: iso(nowMs) }));
  }

  return (
    <>
      <select aria-label="Period" value={isCustom ? 'custom' : period} onChange={choose}>
        {!fallback && <option value="">Any time</option>}
        {periods.map((name) => (
          <option key={name} value={name}>
            {PERIODS.get(name)?.label}
          </option>
        ))}
        <option value="custom">Between…</option>
      </select>
      {isCustom && <TimeInput name="from" label="From" />}
      {isCustom && <TimeInput name="to" label="To" />}
    </>
  );
}
