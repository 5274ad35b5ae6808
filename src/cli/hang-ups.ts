import { closeSync, openSync } from 'node:fs';
import { isatty } from 'node:tty';

/** A shell may pass the signal on just before its terminal goes. */
const SECOND_LOOK_MS = 1000;

function hasControllingTerminal(): boolean {
  try {
    closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return false;
  }
}

/** Under nohup or a service manager no standard stream is a terminal, so there is none to lose. */
function watchTerminal(): () => boolean {
  const streams = [0, 1, 2].filter(isatty);
  const controlled = streams.length > 0 && hasControllingTerminal();
  return () => !streams.every(isatty) || (controlled && !hasControllingTerminal());
}

/** SIGHUP asks for a reload, unless it comes from a closed terminal: nobody would be left to stop Postgres. */
export function onHangUp(hear: (what: 'reload' | 'terminal closed') => void): void {
  const isGone = watchTerminal();
  process.on('SIGHUP', () => {
    if (isGone()) return hear('terminal closed');
    setTimeout(() => isGone() && hear('terminal closed'), SECOND_LOOK_MS).unref();
    hear('reload');
  });
}
