import { UNKNOWN } from '../format/numbers.js';

/** A sender's name for something, cut to fit. */
export function Label({ text, link }: { text: string | null; link?(text: string): string }) {
  if (!text) return <span class="muted">{UNKNOWN}</span>;
  const Element = link ? 'a' : 'span';
  return (
    <Element class="label" title={text} href={link?.(text)}>
      {text}
    </Element>
  );
}

/** The name of a row of figures. With `href` it opens the row. */
export function RowLabel({ text, href }: { text?: string | null; href?: string }) {
  const Element = href ? 'a' : 'span';
  return (
    <Element class={href ? 'label row-link' : 'label'} href={href} title={text ?? undefined}>
      {text ?? <span class="muted">Not named</span>}
    </Element>
  );
}
