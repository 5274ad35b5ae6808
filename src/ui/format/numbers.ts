const LOCALE = 'en-US';
export const UNKNOWN = '–';

const whole = new Intl.NumberFormat(LOCALE);
const short = new Intl.NumberFormat(LOCALE, { notation: 'compact', maximumSignificantDigits: 3 });
const fraction = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const dollarsWith = (digits: Intl.NumberFormatOptions) =>
  new Intl.NumberFormat(LOCALE, { style: 'currency', currency: 'USD', ...digits });
const toCents = dollarsWith({});
const toFourPlaces = dollarsWith({ minimumFractionDigits: 4 });
const toTwoFigures = dollarsWith({ maximumSignificantDigits: 2 });
const toPico = dollarsWith({ minimumFractionDigits: 2, maximumFractionDigits: 12 });

export const count = (value: number | null): string => (value === null ? UNKNOWN : whole.format(value));
export const shortCount = (value: number): string => (value < 10_000 ? whole : short).format(value);
export const roundCount = (value: number): string => short.format(value);
export const decimal = (value: number): string => fraction.format(value);
export const plural = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** Rounded for a glance, but never to nothing. */
export function dollars(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || size >= 1) return toCents.format(value);
  return (size >= 0.0001 ? toFourPlaces : toTwoFigures).format(value);
}

/** Every digit that the ledger keeps. */
export const exactDollars = (value: number): string => toPico.format(Number(value.toPrecision(15)));

export function percent(share: number): string {
  const size = Math.abs(share) * 100;
  return size > 0 && size < 0.1 ? '<0.1%' : `${whole.format(Number(size.toFixed(size < 10 ? 1 : 0)))}%`;
}

export function bytes(value: number): string {
  const step = Math.min(Math.floor(Math.log10(Math.max(value, 1)) / 3), 4);
  return `${Number((value / 1000 ** step).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][step]}`;
}
