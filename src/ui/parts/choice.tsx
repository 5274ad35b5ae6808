import { changedLink, go, route } from '../shell/route.js';
import { Select } from './select.js';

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
  const chosen = route.value.query[name] || fallback;
  const options = Array.from(new Set([...choices, chosen]), (choice) => [choice, titleOf(choice)] as const);
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: Select is its control
    <label class="row">
      {!isBare && <span class="muted">{label}</span>}
      <Select label={label} value={chosen} options={options} choose={(value) => go(changedLink({ [name]: value }))} />
    </label>
  );
}
