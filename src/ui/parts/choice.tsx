import { changedLink, go, useRoute } from '../shell/route.js';

interface ChoiceProps {
  name: string;
  label: string;
  /** The label is for screen readers alone. */
  isBare?: boolean;
  choices: readonly string[];
  /** What holds while the address names none. */
  fallback?: string;
  titleOf(choice: string): string;
}

/** One parameter of the address, from a list. */
export function Choice({ name, label, isBare, choices, fallback = '', titleOf }: ChoiceProps) {
  const chosen = useRoute().query[name] || fallback;
  return (
    <label class="check">
      {!isBare && <span class="muted">{label}</span>}
      <select
        aria-label={label}
        value={chosen}
        onChange={({ currentTarget }) => go(changedLink({ [name]: currentTarget.value }))}
      >
        {Array.from(new Set([...choices, chosen]), (choice) => (
          <option key={choice} value={choice}>
            {titleOf(choice)}
          </option>
        ))}
      </select>
    </label>
  );
}
