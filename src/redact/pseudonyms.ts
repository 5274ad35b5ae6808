import { createHmac } from 'node:crypto';
import { emailAddresses } from './personal-data.js';
import type { Finding } from './rule.js';

const PSEUDONYM = /^anon-[0-9a-f]{20}$/;

export const isPseudonym = (id: string): boolean => PSEUDONYM.test(id);

/** Stand-ins for ids that must be hidden, yet stay apart. Without the key, a guess at the id cannot be checked. */
export class Pseudonyms {
  constructor(
    private readonly key: string,
    readonly hidesAddresses: boolean,
  ) {}

  of(id: string): string {
    return isPseudonym(id) ? id : `anon-${createHmac('sha256', this.key).update(id).digest('hex').slice(0, 20)}`;
  }

  /** With `redaction.emails`, each address in an id gives way to its pseudonym, whatever its letter case. */
  ofAddresses(id: string): string {
    if (!this.hidesAddresses) return id;
    const found: Finding[] = [];
    emailAddresses.find(id, found);
    let replaced = '';
    let copied = 0;
    for (const { start, end } of found) {
      replaced += id.slice(copied, start) + this.of(id.slice(start, end).toLowerCase().replace('%40', '@'));
      copied = end;
    }
    return replaced + id.slice(copied);
  }
}
