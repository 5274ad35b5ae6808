import type { AlertList } from '../../api/alerts.js';
import { access, signOut } from '../data/access.js';
import { useAnswer } from '../data/use-answer.js';
import { capital } from '../format/dimensions.js';
import { plural } from '../format/numbers.js';
import { IconButton } from '../parts/icon.js';
import { useDaemonStatus } from './daemon-status.js';
import { listLink, VIEWS } from './route.js';
import { switchTheme, theme } from './theme.js';

const ALERTS_EVERY_MS = 10_000;

/** How many things Status shows that need someone. */
function ProblemCount() {
  const firing = useAnswer<AlertList>('v1/alerts', { state: 'firing' }, ALERTS_EVERY_MS).value?.alerts.length ?? 0;
  const failing = useDaemonStatus()?.destinations?.filter((each) => each.last_error || each.kept_items > 0).length ?? 0;
  if (firing + failing === 0) return null;
  const problems = [
    firing && `${plural(firing, 'alert')} firing`,
    failing && `${plural(failing, 'destination')} failing`,
  ];
  const title = problems.filter(Boolean).join(', ');
  return (
    <span class="tag bad" role="img" title={title}>
      {firing + failing}
    </span>
  );
}

export function TopBar({ view }: { view: string }) {
  const caller = useDaemonStatus()?.caller;
  const isDark = theme.value === 'dark';
  return (
    <header class="top-bar">
      <a class="brand" href={listLink('traces')} aria-label="Spanledger">
        <img src="assets/icon.svg" alt="" width="20" height="20" />
        <span>Spanledger</span>
      </a>
      <nav aria-label="Views">
        {VIEWS.map((name) => (
          <a key={name} href={listLink(name)} aria-current={name === view ? 'page' : undefined}>
            {capital(name)}
            {name === 'status' && <ProblemCount />}
          </a>
        ))}
      </nav>
      {caller?.name && (
        <span class="muted clipped widest-only">
          {caller.name} · {caller.role} of {caller.org}
        </span>
      )}
      {access.value.token !== null && <IconButton icon="leave" label="Sign out" onClick={signOut} />}
      <IconButton icon={isDark ? 'sun' : 'moon'} label={isDark ? 'Light theme' : 'Dark theme'} onClick={switchTheme} />
    </header>
  );
}
