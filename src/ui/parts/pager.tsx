import type { Query } from '../data/query.js';
import { PAGE_SIZE } from '../data/use-list.js';
import { count } from '../format/numbers.js';
import { changedLink, useRoute } from '../shell/route.js';
import { useSorting } from './sorting.js';

function PageLink({ to, label }: { to: Query | null; label: string }) {
  const toTop = (event: Event) => (event.currentTarget as Element).closest('.card')?.scrollIntoView();
  return (
    to && (
      <a class="button" href={changedLink(to)} onClick={toTop}>
        {label}
      </a>
    )
  );
}

interface PageSize {
  shown: number;
  total?: number;
}

interface PagesProps extends PageSize {
  /** Counted from 0. */
  start: number;
  previous: Query | null;
  next: Query | null;
  isOldestFirst?: boolean;
}

function Pages({ start, shown, total, previous, next, isOldestFirst }: PagesProps) {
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

/** A cursor only leads on, so the address keeps in `earlier` those that led here. */
export function CursorPager({ shown, total, nextCursor }: PageSize & { nextCursor: string | null }) {
  const { cursor, earlier } = useRoute().query;
  const trail = [...(earlier?.split('.') ?? []), ...(cursor ? [cursor] : [])];
  const pageAt = (cursors: string[]) => ({ cursor: cursors.at(-1), earlier: cursors.slice(0, -1).join('.') });
  return (
    <Pages
      {...{ shown, total }}
      start={trail.length * PAGE_SIZE}
      previous={cursor ? pageAt(trail.slice(0, -1)) : null}
      next={nextCursor ? pageAt([...trail, nextCursor]) : null}
    />
  );
}

/** `shown` is less than a page's worth where the rows are large. */
export function OffsetPager({ shown, total, isOldestFirst }: Required<PageSize> & { isOldestFirst?: boolean }) {
  const start = Number(useRoute().query.offset ?? 0);
  return (
    <Pages
      {...{ start, shown, total, isOldestFirst }}
      previous={start > 0 ? { offset: Math.max(start - PAGE_SIZE, 0) || null } : null}
      next={start + shown < total ? { offset: start + shown } : null}
    />
  );
}
