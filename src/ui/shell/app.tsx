import { useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { access } from '../data/access.js';
import { asFailure } from '../data/request.js';
import { DelegationsView } from '../delegations/delegations-view.js';
import { Empty, Failed } from '../parts/states.js';
import { BreakdownReport } from '../reports/breakdown-report.js';
import { BudgetsReport } from '../reports/budgets-report.js';
import { ChangeReport } from '../reports/change-report.js';
import { LatencyReport } from '../reports/latency-report.js';
import { ScoresReport } from '../reports/scores-report.js';
import { RunView } from '../runs/run-view.js';
import { RunsView } from '../runs/runs-view.js';
import { SpansView } from '../search/spans-view.js';
import { SessionView } from '../sessions/session-view.js';
import { SessionsView } from '../sessions/sessions-view.js';
import { StatusView } from '../status/status-view.js';
import { TraceView } from '../trace/trace-view.js';
import { TracesView } from '../traces/traces-view.js';
import { UsageView } from '../usage/usage-view.js';
import { DaemonStatusContext, useOutage, useStatusPoll } from './daemon-status.js';
import { listLink, type Route, route } from './route.js';
import { TokenPrompt } from './token-prompt.js';
import { TopBar } from './top-bar.js';

const REPORTS = new Map<Route['id'], typeof UsageView>([
  ['breakdown', BreakdownReport],
  ['change', ChangeReport],
  ['latency', LatencyReport],
  ['scores', ScoresReport],
  ['budgets', BudgetsReport],
]);

function CurrentView({ view, id, query }: Route) {
  const [error, reset] = useErrorBoundary();
  if (error) return <Failed failure={asFailure(error)} retry={reset} />;
  switch (view) {
    case 'traces':
      return id ? <TraceView id={id} spanId={query.span} /> : <TracesView query={query} />;
    case 'sessions':
      return id ? <SessionView id={id} query={query} /> : <SessionsView query={query} />;
    case 'spans':
      return <SpansView query={query} />;
    case 'usage': {
      const Report = REPORTS.get(id) ?? UsageView;
      return <Report query={query} />;
    }
    case 'runs':
      return id ? <RunView id={id} /> : <RunsView query={query} />;
    case 'delegations':
      return <DelegationsView query={query} />;
    case 'status':
      return <StatusView query={query} />;
    default:
      return (
        <Empty title="There is no such page">
          <a href={listLink('traces')}>Go to the traces</a>
        </Empty>
      );
  }
}

function Outage() {
  const outage = useOutage();
  return (
    <div aria-live="assertive">
      {outage && <p class="notice bad outage">{outage} What is shown may be out of date.</p>}
    </div>
  );
}

function SignedIn() {
  const { view, id } = route.value;
  const status = useStatusPoll();
  const main = useRef<HTMLElement>(null);
  const place = `${view}/${id ?? ''}`;
  // As after loading a page: the keyboard scrolls the new view, and Tab starts at its top.
  useLayoutEffect(() => main.current?.focus(), [place]);
  return (
    <DaemonStatusContext.Provider value={status}>
      <TopBar view={view} />
      <Outage />
      <main key={place} ref={main} tabIndex={-1}>
        <CurrentView {...route.value} />
      </main>
    </DaemonStatusContext.Provider>
  );
}

export function App() {
  const { asking, problem } = access.value;
  return asking ? <TokenPrompt problem={problem} /> : <SignedIn />;
}
