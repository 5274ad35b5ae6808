import type { ComponentChildren } from 'preact';
import { Table, type TableProps } from './table.js';

interface CardProps {
  title: string;
  /** Beside the title: a remark, or controls. */
  aside?: ComponentChildren;
  children?: ComponentChildren;
}

export function Card({ title, aside, children }: CardProps) {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

interface TableCardProps<Row> extends CardProps, Omit<TableProps<Row>, 'label'> {
  /** What it says while there are no rows. */
  none?: ComponentChildren;
  /** Given while there are more rows. */
  showMore?: false | (() => void);
}

export function TableCard<Row>({ title, aside, none, showMore, children, ...table }: TableCardProps<Row>) {
  return (
    <Card title={title} aside={aside}>
      {table.rows.length === 0 ? <p class="none">{none}</p> : <Table label={title} {...table} />}
      {showMore && (
        <div class="pager">
          <button type="button" class="link" onClick={showMore}>
            Show more
          </button>
        </div>
      )}
      {children}
    </Card>
  );
}
