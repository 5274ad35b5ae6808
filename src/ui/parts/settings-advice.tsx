import { Snippet } from './snippet.js';

/** Lines for the daemon's settings, and how to put them in force. */
export function SettingsAdvice({ text }: { text: string }) {
  return (
    <>
      <Snippet text={text} />
      <p>
        This goes in the file that <code>--config</code> or <code>SPANLEDGER_CONFIG</code> names. Then reload the
        daemon: <code>kill -HUP</code> with its process id. If it has no such file, save this as{' '}
        <code>spanledger.yaml</code> and restart it with <code>npx spanledger serve --config spanledger.yaml</code>.
      </p>
    </>
  );
}
