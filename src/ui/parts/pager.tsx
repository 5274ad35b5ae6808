import type { Query } from '../data/query.js';
import { PAGE_SIZE } from '../data/use-list.js';
import { count } from '../format/numbers.js';
import { changedLink, type Route, route } from '../shell/route.js';
import { useSorting } from './sorting.js';

/** The keyboard goes there too: its link is now out of sight, or gone. */
function toTop({ currentTarget }: Event): void {
  const card = (currentTarget as Element).closest<HTMLElement>('.card');
  card?.setAttribute('tabindex', '-1');
  card?.focus();
  card?.scrollIntoView();
}

function PageLink({ to, label }: { to: Query | null; label: string }) {
  return (
    to && (
      <a class="button" href={changedLink(to)} onClick={toTop}>
        {label}
      </a>
    )
  );
}

/** A cursor only leads on, so the address keeps in `earlier` those that led here. */
function byCursor({ cursor, earlier }: Route['query'], nextCursor: string | null) {
  const trail = [...(earlier?.split('.') ?? []), ...(cursor ? [cursor] : [])];
  const pageAt = (cursors: string[]) => ({ cursor: cursors.at(-1), earlier: cursors.slice(0, -1).join('.') });
  const next = nextCursor ? pageAt([...trail, nextCursor]) : null;
  return { start: trail.length * PAGE_SIZE, previous: cursor ? pageAt(trail.slice(0, -1)) : null, next };
}

function byOffset(start: number, shown: number, total = 0) {
  const previous = start > 0 ? { offset: Math.max(start - PAGE_SIZE, 0) || null } : null;
  return { start, previous, next: start + shown < total ? { offset: start + shown } : null };
}

interface PagerProps {
  /** Less than a page's worth where the rows are large. */
  shown: number;
  total?: number;
  /** A list that has none goes by offset. */
  nextCursor?: string | null;
  isOldestFirst?: boolean;
}

export function Pager({ shown, total, nextCursor, isOldestFirst }: PagerProps) {
  const { query } = route.value;
  const { start, previous, next } =
    nextCursor === undefined ? byOffset(Number(query.offset ?? 0), shown, total) : byCursor(query, nextCursor);
  const { sort, order } = useSorting();
  const isNewestFirst = sort === 'start' && order === 'desc' && !isOldestFirst;
  if (!previous && !next) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">
        {count(start + 1)}–{count(start + shown)}
        {total !== undefined && ` of ${count(total)}`}
      </span>
      <PageLink to={start > PAGE_SIZE ? {} : null} label={isNewestFirst ? 'Newest' : 'First'} />
      <PageLink to={previous} label={isNewestFirst ? 'Newer' : 'Previous'} />
      <PageLink to={next} label={isNewestFirst ? 'Older' : 'Next'} />
    </nav>
  );
}
