/** One result of an API page, or one row of a console's CSV. */
export interface Entry {
  /** For messages, such as "line 4". */
  where: string;
  /** Entries of one listing never repeat each other. A file has several where downloads were joined. */
  listing: string;
  provider: 'openai' | 'anthropic';
  fromMs: number;
  toMs: number;
  /** By `fieldName`. Empty ones are left out, and an idle day has none. */
  fields: Map<string, string>;
  /** NaN if the text is no number. */
  toNumber(text: string, kind: 'count' | 'money'): number;
  /** Its page says that another follows. */
  hasMore?: boolean;
}

/** Why a file cannot be read, as words that follow its name. */
export class BadExport extends Error {}

/** `amount.value` and `Amount Value` are both `amount_value`. */
export const fieldName = (name: string): string => (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('_');

export const quoted = (text: string): string => `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
