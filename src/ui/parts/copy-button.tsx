import { useEffect, useState } from 'preact/hooks';
import { IconButton } from './icon.js';

const CONFIRM_MS = 1500;

export function CopyButton({ text, label }: { text: string; label: string }) {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(setCopied, CONFIRM_MS, false) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  // Browsers lend the clipboard only to HTTPS and localhost.
  if (!window.isSecureContext) return null;
  const copy = () =>
    navigator.clipboard.writeText(text).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  return <IconButton icon={copied ? 'check' : 'copy'} label={copied ? 'Copied' : label} onClick={copy} />;
}
