import { useState } from 'preact/hooks';
import type { Grouping } from '../../model/dimensions.js';
import { titleOf } from '../format/dimensions.js';
import { TableCard } from '../parts/card.js';
import { figureColumns, keyColumns, keyOfRow } from './breakdown-columns.js';
import type { Usage } from './load-usage.js';
import { UsageCsv } from './usage-csv.js';

export const FIRST_ROWS = 8;
const MORE_ROWS = 50;

interface BreakdownProps {
  split: Grouping;
  usage: Usage;
  needRows(count: number): void;
}

export function Breakdown({ split, usage, needRows }: BreakdownProps) {
  const [shown, setShown] = useState(FIRST_ROWS);
  const rows = usage.breakdowns?.[split] ?? [];
  const title = `By ${titleOf(split).toLowerCase()}`;
  if (rows.length === 0) return null;

  function showMore() {
    setShown(shown + MORE_ROWS);
    needRows(shown + MORE_ROWS);
  }

  const aside = <UsageCsv route="breakdown" asked={usage} query={{ group_by: split }} name={`usage-by-${split}`} />;
  const columns = [...keyColumns([split], usage.scope), ...figureColumns(usage.current)];
  const table = { title, aside, columns, rows: rows.slice(0, shown) };
  return <TableCard {...table} keyOf={keyOfRow} showMore={rows.length > shown && showMore} />;
}
