/** Whole pico-dollars (10⁻¹² USD), so that sums are exact in any order. */
export type PicoUsd = bigint;

const DECIMALS = 12;

/** Exact decimal dollars, as Postgres's `numeric` takes them. */
export function formatUsd(amount: PicoUsd): string {
  const digits = String(amount < 0n ? -amount : amount).padStart(DECIMALS + 1, '0');
  return `${amount < 0n ? '-' : ''}${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`;
}

/** Reads plain decimal dollars, as Postgres's `numeric` gives them. */
export function parseUsd(decimal: string): PicoUsd {
  const [whole = '0', fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.slice(0, DECIMALS).padEnd(DECIMALS, '0'));
}

/** Rounds from the number's shortest decimal form, which is what its author wrote. */
export function usdToPico(dollars: number): PicoUsd {
  const [mantissa, exponent] = dollars.toExponential().split('e');
  return BigInt(Math.round(Number(`${mantissa}e${Number(exponent) + DECIMALS}`)));
}

export function picoToUsd(amount: PicoUsd): number {
  // Dividing two exact numbers rounds as reading the decimals does.
  const pico = Number(amount);
  return Number.isSafeInteger(pico) ? pico / 10 ** DECIMALS : Number(formatUsd(amount));
}

/** For people: cents at least, and four significant digits where a call costs less than that shows. */
export function showUsd(dollars: number): string {
  const size = Math.abs(dollars);
  const decimals = size === 0 ? 2 : Math.min(DECIMALS, Math.max(2, 3 - Math.floor(Math.log10(size))));
  const digits = size.toLocaleString('en', { minimumFractionDigits: 2, maximumFractionDigits: decimals });
  return `${dollars < 0 ? '-' : ''}$${digits}`;
}
