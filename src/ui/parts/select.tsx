interface SelectProps {
  label: string;
  class?: string;
  value: string;
  options: (readonly [value: string, title: string])[];
  choose(value: string): void;
}

export function Select({ label, options, choose, ...select }: SelectProps) {
  // The address may name a value that is not offered.
  const isOffered = options.some(([value]) => value === select.value);
  return (
    <select aria-label={label} {...select} onChange={({ currentTarget }) => choose(currentTarget.value)}>
      {options.map(([value, title]) => (
        <option key={value} value={value}>
          {title}
        </option>
      ))}
      {!isOffered && <option value={select.value}>{select.value}</option>}
    </select>
  );
}
