import type { ComponentChildren, TargetedSubmitEvent } from 'preact';
import { useState } from 'preact/hooks';
import type { Status } from '../../model/span.js';
import { type Field, FilterBar } from '../parts/filter-bar.js';
import { ChoiceFilter, SearchFilter } from '../parts/filter-inputs.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { SortChoice } from '../parts/sorting.js';
import { changedLink, go, route } from '../shell/route.js';
import { useSearchFields } from './search-fields.js';

const STATUSES: Status[] = ['success', 'error', 'running', 'cancelled'];

function addAttribute(event: TargetedSubmitEvent<HTMLFormElement>) {
  event.preventDefault();
  const { key, value } = Object.fromEntries(new FormData(event.currentTarget));
  go(changedLink({ [`attr.${String(key).trim()}`]: String(value) }));
  event.currentTarget.reset();
}

function AttributeForm() {
  return (
    <form class="controls" onSubmit={addAttribute}>
      <input name="key" aria-label="Attribute" placeholder="Any attribute" required />
      <input name="value" aria-label="Its value" placeholder="Its value" required />
      <button type="submit">Add</button>
    </form>
  );
}

interface SearchBarProps {
  /** Its filters beside those that all lists take. */
  fields?: Field[];
  /** The period where none is chosen. */
  fallback?: string;
  children?: ComponentChildren;
}

export function SearchBar({ fields = [], fallback, children }: SearchBarProps) {
  const [wasOpened, setOpened] = useState(false);
  const { view, query } = route.value;
  const shared = useSearchFields(query, wasOpened);
  return (
    <FilterBar fields={[...shared, ...fields]} onOpen={() => setOpened(true)} further={<AttributeForm />}>
      <SearchFilter name="q" label={`Search ${view}`} hint="Search names, ids, tools, errors and output" />
      {children}
      <ChoiceFilter name="status" label="Status" choices={STATUSES} />
      <PeriodFilter fallback={fallback} />
      <SortChoice />
    </FilterBar>
  );
}
