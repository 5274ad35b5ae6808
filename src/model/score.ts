/** A judgement of a trace, or of one of its spans. It has a value, a label or both. */
export interface Judgement {
  name: string;
  value: number | null;
  label: string | null;
}

export interface Score extends Judgement {
  /** A later score with the same id replaces it. */
  id: string;
  traceId: string;
  spanId: string | null;
}

/** One that names only the provider's id of the response that it judges. */
export interface ResponseScore extends Judgement {
  id: string;
  responseId: string;
  judgedAtMs: number;
}

/** Far past any scale, and small enough that sums of scores stay finite. */
export const MAX_SCORE = 1e15;
