import type { TraceJson } from '../../api/trace-json.js';
import type { Query } from '../data/query.js';
import { getJson } from '../data/request.js';
import { useLoad } from '../data/use-load.js';
import { plural } from '../format/numbers.js';
import { itemLink, listLink } from '../shell/route.js';

type Link = [label: string, href: string];

/** Only those that lead somewhere. */
async function linksOf(trace: TraceJson, signal: AbortSignal): Promise<Link[]> {
  const { id, session_key, run_id, parent_trace_id } = trace;
  const totalOf = async (list: string, filter: Query) =>
    (await getJson<{ total: number }>(`v1/${list}`, { ...filter, limit: 1 }, signal)).total;
  const [inSession, children, delegations, runs] = await Promise.all([
    session_key ? totalOf('traces', { session_key }) : 0,
    totalOf('traces', { parent_trace_id: id }),
    totalOf('delegations', { trace_id: id }),
    run_id ? totalOf('runs', { run_id }) : 0,
  ]);
  const links: Link[] = [];
  if (parent_trace_id) links.push(['Parent trace', itemLink('traces', parent_trace_id)]);
  if (children > 0) links.push([plural(children, 'child trace'), listLink('traces', { parent_trace_id: id })]);
  if (session_key) links.push([`Session of ${plural(inSession, 'turn')}`, itemLink('sessions', session_key)]);
  if (delegations > 0) links.push([plural(delegations, 'delegation'), listLink('delegations', { trace_id: id })]);
  if (run_id && runs > 0) links.push(['Run events', itemLink('runs', run_id)]);
  return links;
}

export function RelatedLinks({ trace }: { trace: TraceJson }) {
  const links = useLoad(`${trace.id} ${trace.span_count} ${trace.status}`, (signal) => linksOf(trace, signal)).value;
  if (!links?.length) return null;
  return (
    <nav class="controls" aria-label="Related">
      {links.map(([label, href]) => (
        <a key={href} class="button" href={href}>
          {label}
        </a>
      ))}
    </nav>
  );
}
