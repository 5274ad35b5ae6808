import { signal } from '@preact/signals';
import { recall, remember } from '../data/storage.js';

type Theme = 'light' | 'dark';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = (): Theme => (prefersDark.matches ? 'dark' : 'light');

function chosenTheme(): Theme {
  const chosen = recall('localStorage', 'theme');
  return chosen === 'light' || chosen === 'dark' ? chosen : systemTheme();
}

export const theme = signal(chosenTheme());

/** Choosing the system's theme goes back to following the system. */
export function switchTheme(): void {
  theme.value = theme.value === 'dark' ? 'light' : 'dark';
  remember('localStorage', 'theme', theme.value === systemTheme() ? null : theme.value);
}

theme.subscribe((shown) => document.documentElement.style.setProperty('color-scheme', shown));
prefersDark.addEventListener('change', () => {
  theme.value = chosenTheme();
});
