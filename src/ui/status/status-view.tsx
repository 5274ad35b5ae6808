import { useContext, useEffect } from 'preact/hooks';
import type { DaemonStatus } from '../../api/status.js';
import { duration } from '../format/time.js';
import { Facts } from '../parts/facts.js';
import { WhenLoaded } from '../parts/states.js';
import { ViewHeading } from '../parts/view-heading.js';
import { DaemonStatusContext } from '../shell/daemon-status.js';
import type { Route } from '../shell/route.js';
import { Alerts } from './alerts.js';
import { AuditLog } from './audit-log.js';
import { Counters } from './counters.js';

function Daemon({ status }: { status: DaemonStatus }) {
  const { totals_lag_ms: lagMs, caller } = status;
  return (
    <>
      <Facts
        layout="strip"
        facts={[
          ['Version', status.version],
          ['Up for', duration(status.uptime_seconds * 1000)],
          ['Capture', status.capture],
          ['Prices of', status.catalogue_date],
          ['Totals', lagMs !== null && (lagMs === 0 ? 'up to date' : `${duration(lagMs)} behind`)],
          ['Organisation', caller.org],
          ['Access', caller.name ? `${caller.name}, ${caller.role}` : 'without tokens'],
        ]}
      />
      {status.catalogue_stale && (
        <p class="notice warn">
          The price catalogue is over three months old. Upgrade, or point <code>pricing.catalogue</code> at a newer
          copy.
        </p>
      )}
    </>
  );
}

export function StatusView({ query }: Pick<Route, 'query'>) {
  const loaded = useContext(DaemonStatusContext);
  useEffect(loaded.refresh, []);
  return (
    <div class="view">
      <ViewHeading title="Status" />
      <WhenLoaded loaded={loaded}>
        {(status) => (
          <>
            <Daemon status={status} />
            <Alerts />
            <Counters status={status} />
            {status.caller.role === 'admin' && <AuditLog query={query} />}
          </>
        )}
      </WhenLoaded>
    </div>
  );
}
