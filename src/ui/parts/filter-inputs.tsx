// Controls that each hold one parameter of the address.
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { changedLink, go, useRoute } from '../shell/route.js';

const TYPING_MS = 250;

export interface TextField {
  name: string;
  label: string;
  type?: 'number';
  suggestions?: (string | null)[];
}

/** What is typed shows at once, and reaches the address when the typing rests. */
function useTyped(name: string) {
  const applied = useRoute().query[name] ?? '';
  const [draft, setDraft] = useState(applied);
  const timer = useRef<number | undefined>(undefined);
  useLayoutEffect(() => setDraft((text) => (text.trim() === applied ? text : applied)), [applied]);
  useLayoutEffect(() => () => clearTimeout(timer.current), []);

  function onInput({ currentTarget: { value } }: { currentTarget: HTMLInputElement }) {
    setDraft(value);
    clearTimeout(timer.current);
    const apply = () => go(changedLink({ [name]: value.trim() }), applied ? 'replace' : 'push');
    timer.current = window.setTimeout(apply, TYPING_MS);
  }
  return { value: draft, onInput };
}

export function SearchFilter({ name, label, hint }: { name: string; label: string; hint: string }) {
  return <input type="search" aria-label={label} placeholder={hint} {...useTyped(name)} />;
}

export function TextFilter({ name, label, type, suggestions = [] }: TextField) {
  const id = useId();
  const listId = `${id}-known`;
  const typed = { id, ...useTyped(name) };
  const known = Array.from(new Set(suggestions)).filter((each) => each !== null);
  return (
    <div>
      <label class="field" for={id}>
        {label}
        {type === 'number' ? <input type="number" min="0" step="any" {...typed} /> : <input list={listId} {...typed} />}
      </label>
      <datalist id={listId}>
        {known.sort().map((value) => (
          <option key={value} value={value} />
        ))}
      </datalist>
    </div>
  );
}

export function ChoiceFilter({ name, label, choices }: { name: string; label: string; choices: readonly string[] }) {
  const chosen = useRoute().query[name] ?? '';
  const offered = chosen && !choices.includes(chosen) ? [...choices, chosen] : choices;
  return (
    <select
      aria-label={label}
      value={chosen}
      onChange={({ currentTarget }) => go(changedLink({ [name]: currentTarget.value }))}
    >
      <option value="">Any {label.toLowerCase()}</option>
      {offered.map((choice) => (
        <option key={choice} value={choice}>
          {choice.replace(/^./, (first) => first.toUpperCase())}
        </option>
      ))}
    </select>
  );
}
