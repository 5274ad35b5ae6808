import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { changedLink, go, plainLink, route } from '../shell/route.js';
import { type TextField, TextFilter } from './filter-inputs.js';
import { Icon } from './icon.js';

const NO_FILTERS = ['cursor', 'earlier', 'offset', 'open', 'rows', 'by', 'then_by', 'score'];

/** One that is `unlisted` is set only by links, and has only its chip. */
export type Field = TextField & { unlisted?: true };

interface FilterBarProps {
  /** Behind a button, and shown as chips once they are set. */
  fields: Field[];
  /** After the fields. */
  further?: ComponentChildren;
  onOpen?(): void;
  /** The controls that are always there. */
  children: ComponentChildren;
}

export function FilterBar({ fields, further, onOpen, children }: FilterBarProps) {
  const { query } = route.value;
  const [isOpen, setOpen] = useState(false);
  const isFiltered = Object.entries(query).some(([name, value]) => value && !NO_FILTERS.includes(name));
  function toggle() {
    setOpen(!isOpen);
    if (!isOpen) onOpen?.();
  }
  return (
    <search class="filter-bar stack">
      <div class="controls">
        {children}
        <button type="button" aria-expanded={isOpen} onClick={toggle}>
          <Icon name="filter" />
          Filters
        </button>
        {fields
          .filter(({ name }) => query[name])
          .map(({ name, label }) => (
            <button key={name} type="button" class="chip" onClick={() => go(changedLink({ [name]: null }))}>
              <span class="unseen">Remove the filter </span>
              <span class="label">{label}:</span> <b class="label">{query[name]}</b>
              <Icon name="close" />
            </button>
          ))}
        {isFiltered && <a href={plainLink()}>Reset</a>}
      </div>
      {isOpen && (
        <div class="fields card">
          {fields
            .filter(({ unlisted }) => !unlisted)
            .map((field) => (
              <TextFilter key={field.name} {...field} />
            ))}
          {further}
        </div>
      )}
    </search>
  );
}
