import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { Loaded } from '../data/use-load.js';
import { Pager } from './pager.js';
import { WhenLoaded } from './states.js';
import { Table, type TableProps } from './table.js';

/** `key` is the filters that it answers. */
type Page<Name extends string, Row> = Record<Name, Row[]> & {
  key?: string;
  total?: number;
  next_cursor?: string | null;
};

interface ListProps<Name extends string, Row> extends Omit<TableProps<Row>, 'rows'> {
  list: Loaded<Page<Name, Row>>;
  /** Where the answer has its rows. */
  of: Name;
  /** What it says while there is nothing at all, and while the filters match nothing. */
  none: ComponentChildren;
  noMatch?: ComponentChildren;
}

/** Rows that come after the first ones light up. */
function LiveTable<Row>(table: TableProps<Row>) {
  const [firstShown] = useState(() => new Set(table.rows.map((row) => table.keyOf?.(row))));
  return <Table classOf={(row) => (firstShown.has(table.keyOf?.(row)) ? undefined : 'arrived')} {...table} />;
}

/** A page of one of the API's lists. */
export function List<Name extends string, Row>({ list, of, none, noMatch = none, ...table }: ListProps<Name, Row>) {
  return (
    <WhenLoaded loaded={list}>
      {({ [of]: rows, key, total, next_cursor }) => {
        if (rows.length === 0) return key ? noMatch : none;
        return (
          <>
            <LiveTable key={key} rows={rows} {...table} />
            <Pager shown={rows.length} total={total} nextCursor={next_cursor} />
          </>
        );
      }}
    </WhenLoaded>
  );
}
