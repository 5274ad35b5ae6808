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
