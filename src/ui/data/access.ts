import { recall, remember } from './storage.js';
import { Watched } from './watched.js';

interface Access {
  token: string | null;
  /** Set while the page must ask for a token. */
  asking: boolean;
  /** Why the last token was given up. */
  problem?: string;
}

const kept = recall('sessionStorage', 'token') ?? recall('localStorage', 'token');
const needsToken = document.documentElement.hasAttribute('data-needs-token');

export const access = new Watched<Access>({ token: kept, asking: needsToken && kept === null });

export function signIn(token: string, beyondThisTab: boolean): void {
  remember(beyondThisTab ? 'localStorage' : 'sessionStorage', 'token', token);
  access.set({ token, asking: false });
}

export function signOut(problem?: string): void {
  remember('sessionStorage', 'token', null);
  remember('localStorage', 'token', null);
  access.set({ token: null, asking: true, problem });
}
