import { PanelSection } from './panel.js';
import { SettingsAdvice } from './settings-advice.js';

function Keys({ keys }: { keys: string[] }) {
  return (
    <ul class="code">
      {keys.map((key) => (
        <li key={key}>{key}</li>
      ))}
    </ul>
  );
}

/** What was taken out of a span or an event before it was stored. */
export function Redactions({ fields = [], withheld = [] }: { fields?: string[]; withheld?: string[] }) {
  // A lone star stands for keys that are not named, and as a pattern would keep everything.
  const example = withheld.find((key) => key !== '*') ?? 'KEY';
  return (
    <>
      {fields.length > 0 && (
        <PanelSection title="Redacted" note={fields.length}>
          <p class="muted">Something was taken out of these fields before it was stored:</p>
          <Keys keys={fields} />
        </PanelSection>
      )}
      {withheld.length > 0 && (
        <PanelSection title="Withheld" note={withheld.length}>
          <p class="muted">The text under these keys may be a prompt or other private content, so it was not stored:</p>
          <Keys keys={withheld} />
          <details>
            <summary>How to keep one</summary>
            <div class="stack">
              <p>
                List it under <code>capture.keep</code>. What arrives from then on keeps that text, without its secrets.
              </p>
              <SettingsAdvice text={`capture:\n  keep: [${JSON.stringify(example)}]`} />
            </div>
          </details>
        </PanelSection>
      )}
    </>
  );
}
