import { useState } from 'preact/hooks';

const MARKER = '[REDACTED]';

/** A sender's text, with redactions marked, and folded if it is long. */
export function LongText({ text, limit = 1200 }: { text: string; limit?: number }) {
  const [isWhole, setWhole] = useState(false);
  const isLong = text.length > limit * 1.25;
  const shown = isLong && !isWhole ? `${text.slice(0, limit).replace(/[\ud800-\udbff]$/, '')}…` : text;
  return (
    <span class="long-text">
      <bdi>
        {shown.split(MARKER).flatMap((piece, at) => (at === 0 ? piece : [<mark key={at}>{MARKER}</mark>, piece]))}
      </bdi>
      {isLong && (
        <button type="button" class="link" onClick={() => setWhole(!isWhole)}>
          {isWhole ? 'Show less' : 'Show all'}
        </button>
      )}
    </span>
  );
}

export function ErrorNotice({ error }: { error: string | null }) {
  if (!error) return null;
  return (
    <p class="notice bad">
      <LongText text={error} />
    </p>
  );
}
