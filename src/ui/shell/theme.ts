import { recall, remember } from '../data/storage.js';
import { Watched } from '../data/watched.js';

type Theme = 'light' | 'dark';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): Theme => (prefersDark.matches ? 'dark' : 'light');

export const theme = new Watched(systemTheme());

function show(next: Theme): void {
  document.documentElement.style.colorScheme = next;
  theme.set(next);
}

export function applyTheme(): void {
  const chosen = recall('localStorage', 'theme');
  show(chosen === 'light' || chosen === 'dark' ? chosen : systemTheme());
}

/** Choosing the system's theme goes back to following the system. */
export function switchTheme(): void {
  const next = theme.value === 'dark' ? 'light' : 'dark';
  remember('localStorage', 'theme', next === systemTheme() ? null : next);
  show(next);
}

prefersDark.addEventListener('change', applyTheme);
