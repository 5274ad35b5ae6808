/** Moves through a table's rows by their links, so that Enter opens one. */
function focusRow(step: number): void {
  const links = Array.from(document.querySelectorAll<HTMLElement>('main .row-link'));
  const at = links.indexOf(document.activeElement as HTMLElement);
  links[at < 0 ? 0 : at + step]?.focus();
}

function actionFor(key: string, target: Element): (() => void) | undefined {
  const inRows = target.matches('.row-link');
  if (key === '/') return () => document.querySelector<HTMLElement>('input[type=search]')?.focus();
  if (key === 'j' || (inRows && key === 'ArrowDown')) return () => focusRow(1);
  if (key === 'k' || (inRows && key === 'ArrowUp')) return () => focusRow(-1);
  return undefined;
}

export function takeShortcut(event: KeyboardEvent): void {
  const { target } = event;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!(target instanceof Element) || target.matches('input, select, textarea')) return;
  const action = actionFor(event.key, target);
  if (!action) return;
  event.preventDefault();
  action();
}
