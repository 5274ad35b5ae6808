import { CopyButton } from './copy-button.js';

/** Lines to paste into a terminal or a settings file. */
export function Snippet({ text }: { text: string }) {
  return (
    <div class="snippet">
      <pre>{text}</pre>
      <CopyButton text={text} label="Copy these lines" />
    </div>
  );
}
