import { PanelSection } from './panel.js';

export function Redactions({ fields }: { fields: string[] }) {
  if (fields.length === 0) return null;
  return (
    <PanelSection title="Redacted" note={fields.length}>
      <p class="muted">Something was taken out of these fields before it was stored:</p>
      <ul class="code">
        {fields.map((field) => (
          <li key={field}>{field}</li>
        ))}
      </ul>
    </PanelSection>
  );
}
