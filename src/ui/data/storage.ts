// A browser may forbid storage. The page then works as well, and forgets on reload.
type Lifetime = 'sessionStorage' | 'localStorage';

/** Daemons behind one proxy share an origin, and must not be sent each other's tokens. */
export const keyOf = (name: string) => `spanledger:${new URL('.', location.href).pathname}:${name}`;

export function recall(lifetime: Lifetime, name: string): string | null {
  try {
    return window[lifetime].getItem(keyOf(name));
  } catch {
    return null;
  }
}

export function remember(lifetime: Lifetime, name: string, value: string | null): void {
  try {
    if (value === null) window[lifetime].removeItem(keyOf(name));
    else window[lifetime].setItem(keyOf(name), value);
  } catch {}
}
