import type { Query } from '../data/query.js';
import { PAGE_SIZE } from '../data/use-list.js';
import { count } from '../format/numbers.js';
import { changedLink } from '../shell/route.js';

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

interface CursorPagerProps {
  shown: number;
  total: number;
  cursor: string | undefined;
  nextCursor: string | null;
}

export function CursorPager({ shown, total, cursor, nextCursor }: CursorPagerProps) {
  if (!cursor && !nextCursor) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">
        {count(shown)} of {count(total)}
      </span>
      <PageLink to={cursor ? {} : null} label="Newest" />
      <PageLink to={nextCursor ? { cursor: nextCursor } : null} label="Older" />
    </nav>
  );
}

interface OffsetPagerProps {
  /** Fewer than a page's worth where they are large. */
  shown: number;
  total: number;
  offset: string | undefined;
}

export function OffsetPager({ shown, total, offset: given }: OffsetPagerProps) {
  const offset = Number(given ?? 0);
  const end = Math.min(offset + shown, total);
  if (offset === 0 && end === total) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">
        {count(offset + 1)}–{count(end)} of {count(total)}
      </span>
      <PageLink to={offset > 0 ? { offset: Math.max(offset - PAGE_SIZE, 0) || null } : null} label="Newer" />
      <PageLink to={end < total ? { offset: end } : null} label="Older" />
    </nav>
  );
}
