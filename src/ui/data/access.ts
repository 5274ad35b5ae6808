import { signal } from '@preact/signals';
import { keyOf, recall, remember } from './storage.js';

interface Access {
  token: string | null;
  /** Set while the page must ask for a token. */
  asking: boolean;
  /** Why the last token was given up. */
  problem?: string;
}

/** Each tab notes the last sign-out that it knew of, so that one which slept through another learns of it too. */
const missedSignOut = () => recall('sessionStorage', 'signed-out') !== recall('localStorage', 'signed-out');

if (missedSignOut()) remember('sessionStorage', 'token', null);
const kept = recall('sessionStorage', 'token') ?? recall('localStorage', 'token');
const needsToken = document.documentElement.hasAttribute('data-needs-token');

export const access = signal<Access>({ token: kept, asking: needsToken && kept === null });

export function signIn(token: string, beyondThisTab: boolean): void {
  remember(beyondThisTab ? 'localStorage' : 'sessionStorage', 'token', token);
  remember('sessionStorage', 'signed-out', recall('localStorage', 'signed-out'));
  access.value = { token, asking: false };
}

/** Gives up this tab's token. */
export function askForToken(problem?: string): void {
  remember('sessionStorage', 'token', null);
  if (recall('localStorage', 'token') === access.value.token) remember('localStorage', 'token', null);
  access.value = { token: null, asking: true, problem };
}

/** In every tab. */
export function signOut(): void {
  remember('localStorage', 'token', null);
  remember('localStorage', 'signed-out', String(Date.now()));
  askForToken();
}

window.addEventListener('storage', ({ key }) => key === keyOf('signed-out') && askForToken());
