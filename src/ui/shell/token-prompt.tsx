import type { TargetedSubmitEvent } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { signIn } from '../data/access.js';
import { asFailure, requestAs } from '../data/request.js';
import { useTitle } from './use-title.js';

const FITS_A_HEADER = /^[\x20-\x7e\xa0-\xff]+$/;

export function TokenPrompt(props: { problem: string | undefined }) {
  const [problem, setProblem] = useState(props.problem);
  const [checking, setChecking] = useState(false);
  const field = useRef<HTMLInputElement>(null);
  const keep = useRef<HTMLInputElement>(null);
  useTitle('Sign in');
  useEffect(() => field.current?.focus(), []);

  async function submit(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const token = (field.current?.value ?? '').trim().replace(/^Bearer\s+/i, '');
    if (!FITS_A_HEADER.test(token)) return setProblem('That is not a token. Check what was pasted.');
    setChecking(true);
    try {
      await requestAs(token, 'v1/status');
      signIn(token, keep.current?.checked ?? false);
    } catch (error) {
      setProblem(asFailure(error).message);
      setChecking(false);
      field.current?.select();
    }
  }

  return (
    <main class="sign-in">
      <form class="card stack" onSubmit={submit}>
        <img src="assets/icon.svg" alt="" width="32" height="32" />
        <h1>Spanledger needs a token</h1>
        <p class="muted">
          Use one with the role viewer or admin, from <code>auth.tokens</code> in the daemon’s settings.
        </p>
        <label class="field">
          Token
          {/* Without a name, no submission can put it in an address. */}
          <input ref={field} type="password" autocomplete="current-password" required />
        </label>
        <label class="row">
          <input ref={keep} type="checkbox" /> Remember it in this browser
        </label>
        {problem && (
          <p class="notice bad" role="alert">
            {problem}
          </p>
        )}
        <button type="submit" class="primary" disabled={checking}>
          Sign in
        </button>
      </form>
    </main>
  );
}
