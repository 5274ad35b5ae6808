import type { ComponentChildren } from 'preact';
import { useTitle } from '../shell/use-title.js';

interface ViewHeadingProps {
  title: string;
  note?: ComponentChildren;
  /** The view's own controls. */
  children?: ComponentChildren;
}

export function ViewHeading({ title, note, children }: ViewHeadingProps) {
  useTitle(title);
  return (
    <div class="view-heading controls">
      <h1 class="clipped" title={title}>
        {title}
      </h1>
      <div class="note muted">{note}</div>
      {children}
    </div>
  );
}
