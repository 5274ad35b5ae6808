import type { Settings } from '../config/settings.js';
import { groupBy } from '../model/group-by.js';
import type { Breach } from '../store/alerts.js';
import type { Client } from '../store/database.js';
import { type Signal, type SignalKey, type SignalSum, sumSignal } from '../store/signal-counts.js';
import { durationStep } from './minute-counts.js';

export type AlertSettings = Settings['alerts'];
type RuleName = Exclude<keyof AlertSettings, 'interval_ms' | 'min_samples' | 'unpriced_model' | 'budgets'>;
type Finding = Omit<Breach, 'name'>;

/** What a rule sees. */
interface View {
  settings: AlertSettings;
  /** The sums of its window or, given `earlierMinutes`, of that much time before the window. */
  sum(signal: Signal, earlierMinutes?: number): Promise<SignalSum[]>;
}

const percent = (share: number): string => `${Number((share * 100).toFixed(1))}%`;
const keyOf = ({ org, source, label }: SignalKey): string => `${org}\0${source}\0${label}`;

function lookUp(sums: SignalSum[]): (key: SignalKey) => number {
  const amounts = new Map(sums.map((sum) => [keyOf(sum), sum.amount]));
  return (key) => amounts.get(keyOf(key)) ?? 0;
}

async function ratesAbove({ sum, settings }: View, part: Signal, whole: Signal, threshold: number) {
  const parts = await sum(part);
  const totalOf = lookUp(parts.length > 0 ? await sum(whole) : []);
  return parts
    .map((each) => ({ ...each, total: totalOf(each), value: each.amount / totalOf(each), threshold }))
    .filter(({ total, value }) => total >= settings.min_samples && value > threshold);
}

/** By nearest rank, for each source. */
async function p95Above({ sum, settings }: View, signal: Signal, noun: string, threshold: number): Promise<Finding[]> {
  const ascending = (await sum(signal)).sort((a, b) => Number(a.label) - Number(b.label));
  const groups = groupBy(ascending, (step) => keyOf({ ...step, label: '' }));
  return Array.from(groups.values()).flatMap((steps) => {
    const total = steps.reduce((count, step) => count + step.amount, 0);
    let below = 0;
    const p95 = steps.find((step) => {
      below += step.amount;
      return below * 100 >= total * 95;
    });
    const value = Number(p95?.label);
    if (!p95 || total < settings.min_samples || !(value > durationStep(threshold))) return [];
    const summary = `The 95th percentile of ${total} ${noun} is ${value / 1000} s`;
    return [{ org: p95.org, labels: { source: p95.source }, summary, value, threshold }];
  });
}

const RULES: Record<RuleName, (view: View) => Promise<Finding[]>> = {
  async tool_error_rate(view) {
    const rates = await ratesAbove(view, 'tool_errors', 'tool_calls', view.settings.tool_error_rate.threshold);
    return rates.map(({ org, source, label, total, value, threshold }) => {
      const summary = `${percent(value)} of ${total} calls of the tool ${label} failed`;
      return { org, labels: { source, tool: label }, summary, value, threshold };
    });
  },

  turn_latency: (view) => p95Above(view, 'turn_ms', 'turns', view.settings.turn_latency.p95_ms),

  async truncation_rate(view) {
    const rates = await ratesAbove(view, 'truncations', 'stops', view.settings.truncation_rate.threshold);
    return rates.map(({ org, source, total, value, threshold }) => {
      const summary = `${percent(value)} of ${total} agent runs were cut short`;
      return { org, labels: { source }, summary, value, threshold };
    });
  },

  async ward_increase({ sum, settings }) {
    const { factor, min_count, baseline_minutes, window_minutes } = settings.ward_increase;
    const recent = (await sum('ward_stops')).filter(({ amount }) => amount >= min_count);
    const earlier = lookUp(recent.length > 0 ? await sum('ward_stops', baseline_minutes) : []);
    return recent.flatMap((each) => {
      const { org, source, label, amount: value } = each;
      const usual = (earlier(each) * window_minutes) / baseline_minutes;
      const summary = `The ward ${label}, with a usual count of ${Number(usual.toFixed(1))}, stopped work ${value} times`;
      const threshold = Math.max(usual * factor, min_count - 1);
      return value > threshold ? [{ org, labels: { source, ward: label }, summary, value, threshold }] : [];
    });
  },

  async redaction_hits({ sum, settings }) {
    const threshold = settings.redaction_hits.min_minutes;
    const sustained = (await sum('redaction_hits')).filter(({ minutes }) => minutes >= threshold);
    return sustained.map(({ org, source, amount, minutes }) => {
      const summary = `Secrets were removed ${amount} times, in ${minutes} different minutes,`;
      return { org, labels: { source }, summary, value: minutes, threshold };
    });
  },

  evaluation_latency: (view) =>
    p95Above(view, 'evaluation_ms', 'code evaluations', view.settings.evaluation_latency.p95_ms),
};

export function describeWindow(minutes: number): string {
  const [count, unit] =
    minutes % 1440 === 0 ? [minutes / 1440, 'day'] : minutes % 60 === 0 ? [minutes / 60, 'hour'] : [minutes, 'minute'];
  return count === 1 ? `the last ${unit}` : `the last ${count} ${unit}s`;
}

/** A window holds the current minute and the whole ones before it. */
export async function checkRules(client: Client, settings: AlertSettings, nowMinute: number): Promise<Breach[]> {
  const breaches: Breach[][] = [];
  for (const name of Object.keys(RULES) as RuleName[]) {
    const { enabled, window_minutes } = settings[name];
    if (!enabled) continue;
    const from = nowMinute - window_minutes;
    const sum: View['sum'] = (signal, earlier) =>
      earlier ? sumSignal(client, signal, from - earlier, from) : sumSignal(client, signal, from, nowMinute + 2);
    const findings = await RULES[name]({ settings, sum });
    const during = describeWindow(window_minutes);
    breaches.push(findings.map((finding) => ({ ...finding, name, summary: `${finding.summary} in ${during}.` })));
  }
  return breaches.flat();
}
