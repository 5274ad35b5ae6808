// What a breakdown is asked to group by.
import { GROUPINGS, type Grouping } from '../model/dimensions.js';
import { isLabelDimension, LABEL_FILTER, type LabelDimension } from '../model/labels.js';
import { CALENDAR_UNITS, type CalendarUnit } from './calendar.js';

export type GroupBy = Grouping | CalendarUnit | LabelDimension;

const MAX_GROUPINGS = 3;
const NAMED: readonly string[] = [...GROUPINGS, ...CALENDAR_UNITS];

export const GROUP_BY_FORMS = `one of ${[...NAMED, LABEL_FILTER].join(', ')}, or up to ${MAX_GROUPINGS} with commas`;

/** Undefined for a list that is not of that form. */
export function parseGroupBy(list: string): GroupBy[] | undefined {
  const names = Array.from(new Set(list.split(',').map((name) => name.trim())));
  const isKnown = (name: string): name is GroupBy => NAMED.includes(name) || isLabelDimension(name);
  return names.length <= MAX_GROUPINGS && names.every(isKnown) ? names : undefined;
}
