import { interned, ownCopy } from './text.js';

const MOST_REMEMBERED = 4096;
const LONGEST_REMEMBERED = 128;

/** Remembers verdicts on short texts. Senders choose the texts, so the memory starts afresh when it is full. */
export function remembering<Verdict>(judge: (text: string) => Verdict): (text: string) => Verdict {
  const verdicts = new Map<string, Verdict>();
  return (text) => {
    if (text.length > LONGEST_REMEMBERED) return judge(text);
    let verdict = verdicts.get(text);
    if (verdict === undefined) {
      if (verdicts.size >= MOST_REMEMBERED) verdicts.clear();
      const copy = interned(ownCopy(text));
      verdict = judge(copy);
      verdicts.set(copy, verdict);
    }
    return verdict;
  };
}
