import { cutToCharacters } from './text.js';

export const OTHER = '(other)';
const MAX_CHARACTERS = 200;

export const cutLabel = (text: string): string => cutToCharacters(text, MAX_CHARACTERS);

/** Lets the first `limit` values of a label through, so that senders cannot make series without end. */
export class BoundedLabel {
  private readonly values = new Set<string>();

  constructor(private readonly limit: number) {}

  of(text: string): string {
    const value = cutLabel(text);
    if (this.values.size < this.limit) this.values.add(value);
    return this.values.has(value) ? value : OTHER;
  }
}
