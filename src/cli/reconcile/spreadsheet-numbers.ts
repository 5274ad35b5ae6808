import { BadExport, type Entry, quoted } from './entry.js';

type Mark = '.' | ',';

const WITH_DECIMAL: Record<Mark, RegExp> = {
  '.': /^-?([1-9]\d{0,2}(,\d\d\d?)*,\d{3}|\d+|(?=\.))(\.\d+)?(e[-+]?\d+)?$/,
  ',': /^-?([1-9]\d{0,2}(\.\d{3})+|\d+|(?=,))(,\d+)?(e[-+]?\d+)?$/,
};

/** Without the currency and the spaces between thousands. Accountants write -5 as (5), and 0 as a dash. */
const bare = (text: string): string =>
  text
    .toLowerCase()
    .replace(/usd|(us)?\$|[\s'’]/g, '')
    .replace(/^\((.*)\)$|^−(.*)/, '-$1$2')
    .replace(/^-$/, '0');

const marksOf = (number: string): Mark[] => (['.', ','] as const).filter((mark) => WITH_DECIMAL[mark].test(number));

/** Reads a file's numbers. Its other `figures` tell whether 1,234 is a thousand or one. */
export function numberReader(figures: string[], delimiter: string): Entry['toNumber'] {
  const [usual] = figures.map((text) => marksOf(bare(text))).find((marks) => marks.length === 1) ?? [];
  return (text, kind) => {
    const number = bare(text);
    const [only, other] = marksOf(number);
    const withDecimal = (mark: Mark) => Number(number.replaceAll(mark === '.' ? ',' : '.', '').replace(',', '.'));
    if (!only) return Number.NaN;
    if (!other) return withDecimal(only);
    if (usual) return withDecimal(usual);
    if (kind === 'count') return withDecimal(number.includes(',') ? '.' : ',');
    if (!number.includes(',')) return withDecimal('.');
    if (delimiter === ';') return withDecimal(',');
    throw new BadExport(`${quoted(text)} can be read two ways. Save the amounts without a mark between thousands`);
  };
}
