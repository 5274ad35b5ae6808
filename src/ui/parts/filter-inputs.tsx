// Controls that each hold one parameter of the address.
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useValues } from '../data/use-values.js';
import { capital } from '../format/dimensions.js';
import { changedLink, go, route } from '../shell/route.js';
import { Choice } from './choice.js';

const TYPING_MS = 250;

export interface TextField {
  name: string;
  label: string;
  type?: 'number' | 'flag';
  /** Whose values are suggested. */
  dimension?: string;
}

/** What is typed shows at once, and reaches the address when the typing rests. */
function useTyped(name: string, known: string[] = []) {
  const applied = route.value.query[name] ?? '';
  const [draft, setDraft] = useState(applied);
  const timer = useRef<number | undefined>(undefined);
  useLayoutEffect(() => setDraft((text) => (text.trim() === applied ? text : applied)), [applied]);
  useLayoutEffect(() => () => clearTimeout(timer.current), []);

  function onInput({ currentTarget: { value } }: { currentTarget: { value: string } }) {
    setDraft(value);
    clearTimeout(timer.current);
    const meant = known.includes(value) ? value : value.trim();
    const apply = () => go(changedLink({ [name]: meant }), applied ? 'replace' : 'push');
    timer.current = window.setTimeout(apply, TYPING_MS);
  }
  return { value: draft, onInput };
}

export function SearchFilter({ name, label, hint }: { name: string; label: string; hint: string }) {
  return <input type="search" aria-label={label} placeholder={hint} {...useTyped(name)} />;
}

export function TextFilter({ name, label, type, dimension }: TextField) {
  const { query } = route.value;
  const id = useId();
  const listId = `${id}-known`;
  const [wasEntered, setEntered] = useState(false);
  const known = useValues(wasEntered ? dimension : undefined, query, query[name]);
  const typed = { id, ...useTyped(name, known) };
  return (
    <div>
      <label class="field" for={id}>
        <span class="clipped" title={label}>
          {label}
        </span>
        {type === 'number' && <input type="number" step="any" {...typed} />}
        {type === 'flag' && (
          <select id={id} value={typed.value} onInput={typed.onInput}>
            <option value="">Either</option>
            <option value="true">Yes</option>
            <option value="false">No</option>
          </select>
        )}
        {!type && <input list={listId} autocomplete="off" onFocus={() => setEntered(true)} {...typed} />}
      </label>
      <datalist id={listId}>
        {known.map((value) => (
          <option key={value} value={value} />
        ))}
      </datalist>
    </div>
  );
}

interface ChoiceFilterProps {
  name: string;
  label: string;
  choices: readonly string[];
  titles?: Record<string, string>;
}

export function ChoiceFilter({ name, label, choices, titles }: ChoiceFilterProps) {
  const titleOf = (choice: string) => (choice ? (titles?.[choice] ?? capital(choice)) : `Any ${label.toLowerCase()}`);
  return <Choice {...{ name, label, titleOf }} choices={['', ...choices]} isBare />;
}
