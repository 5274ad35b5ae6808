import type { ComponentChildren } from 'preact';
import { IconButton } from './icon.js';

interface PanelProps {
  label: string;
  title: ComponentChildren;
  close?(): void;
  children: ComponentChildren;
}

/** The details of what is chosen in a list: beside it, or over it in a narrow window. */
export function Panel({ label, title, close, children }: PanelProps) {
  return (
    <section
      class={`panel card ${close ? 'closable' : ''}`}
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which the keyboard must be able to do
      tabIndex={0}
      onKeyDown={({ key }) => key === 'Escape' && close?.()}
    >
      <header>
        <h2>{title}</h2>
        {close && <IconButton icon="close" label="Close" onClick={close} />}
      </header>
      {children}
    </section>
  );
}

interface SectionProps {
  title: string;
  note?: ComponentChildren;
  folded?: boolean;
  children: ComponentChildren;
}

export function PanelSection({ title, note, folded, children }: SectionProps) {
  return (
    <details class="panel-section" open={!folded}>
      <summary>
        {title} <span class="muted">{note}</span>
      </summary>
      <div class="stack">{children}</div>
    </details>
  );
}
