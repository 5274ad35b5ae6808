import { ORDERS, SORTS, type Sorting } from '../../model/sorts.js';
import { changedLink, go, route } from '../shell/route.js';
import { Icon } from './icon.js';
import { Select } from './select.js';

export const SORTING = ['sort', 'order'];

const WORDS: Record<Sorting['sort'], Record<Sorting['order'], string>> = {
  start: { desc: 'Newest', asc: 'Oldest' },
  cost: { desc: 'Dearest', asc: 'Cheapest' },
  duration: { desc: 'Longest', asc: 'Shortest' },
  tokens: { desc: 'Most tokens', asc: 'Fewest tokens' },
};

export function useSorting() {
  const { sort = 'start', order = 'desc' } = route.value.query;
  return { sort, order };
}

const sortedLink = (sort: string, order: string) =>
  changedLink({ sort: sort === 'start' ? null : sort, order: order === 'desc' ? null : order });

/** The head of a column that its list can be sorted by. */
export function SortHeader({ by, title, class: classes }: { by: Sorting['sort']; title: string; class?: string }) {
  const { sort, order } = useSorting();
  const direction = sort === by ? (order === 'asc' ? 'ascending' : 'descending') : undefined;
  return (
    <th scope="col" class={classes} aria-sort={direction}>
      <a href={sortedLink(by, direction === 'descending' ? 'asc' : 'desc')}>
        {title}
        {direction && <Icon name={direction === 'ascending' ? 'up' : 'down'} />}
      </a>
    </th>
  );
}

/** For windows too narrow to show every column's head. */
export function SortChoice() {
  const { sort, order } = useSorting();
  const options = SORTS.flatMap((by) => ORDERS.map((way) => [sortedLink(by, way), `${WORDS[by][way]} first`] as const));
  return <Select class="below-widest" label="Order" value={sortedLink(sort, order)} options={options} choose={go} />;
}
