import { CopyButton } from './copy-button.js';

export function Identifier({ text }: { text: string }) {
  return (
    <span class="identifier row">
      <code>{text}</code>
      <CopyButton text={text} label="Copy the id" />
    </span>
  );
}
