import type { ComponentChildren, TargetedMouseEvent } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Sorting } from '../../model/sorts.js';
import { idLeft } from '../shell/route.js';
import { SortHeader } from './sorting.js';

export interface Column<Row> {
  title: string;
  /** Classes of its cells: `number`, `fill` (takes the spare width), `wrap`, `whole`, `wide-only`, `widest-only`. */
  class?: string;
  sort?: Sorting['sort'];
  cell(row: Row): ComponentChildren;
}

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  /** Needed where a row can hold the focus, which must move with it. */
  keyOf?(row: Row): string;
  classOf?(row: Row): string | undefined;
}

/** A click anywhere in a row follows its `.row-link`, unless it hit another control or selected text. */
function followRowLink({ target, currentTarget, ctrlKey, metaKey }: TargetedMouseEvent<HTMLElement>): void {
  const link = currentTarget.querySelector<HTMLAnchorElement>('.row-link');
  if (!link || (target as Element).closest('a, button') || getSelection()?.type === 'Range') return;
  if (ctrlKey || metaKey) window.open(link.href);
  else link.click();
}

export function Table<Row>({ label, columns, rows, keyOf, classOf }: TableProps<Row>) {
  const body = useRef<HTMLTableSectionElement>(null);
  // Coming back to a list, the reader carries on at the row that they opened.
  useLayoutEffect(() => {
    const opened = body.current?.rows[rows.findIndex((row) => keyOf && keyOf(row) === idLeft())];
    if (document.activeElement?.matches('main')) opened?.querySelector<HTMLElement>('.row-link')?.focus();
  }, []);
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) =>
              column.sort ? (
                <SortHeader key={column.title} by={column.sort} title={column.title} class={column.class} />
              ) : (
                <th key={column.title} scope="col" class={column.class}>
                  {column.title}
                </th>
              ),
            )}
          </tr>
        </thead>
        <tbody ref={body}>
          {rows.map((row, at) => (
            <tr key={keyOf?.(row) ?? at} class={classOf?.(row)} onClick={followRowLink}>
              {columns.map((column) => (
                <td key={column.title} class={column.class}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
