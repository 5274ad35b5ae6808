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
export class HangUps {
  readonly terminalClosed: Promise<void>;
  private reload: (() => Promise<void>) | undefined;
  private reloading = Promise.resolve();
  private wanted = false;

  constructor() {
    const isGone = watchTerminal();
    this.terminalClosed = new Promise((resolve) => {
      process.on('SIGHUP', () => {
        if (isGone()) return resolve();
        setTimeout(() => isGone() && resolve(), SECOND_LOOK_MS).unref();
        this.wanted = true;
        this.queueReload();
      });
    });
  }

  /** Reloads run one at a time. A signal that came during start-up is served now. */
  start(reload: () => Promise<void>): void {
    this.reload = reload;
    this.queueReload();
  }

  /** Waits for the reload that is under way. */
  stop(): Promise<void> {
    this.reload = undefined;
    return this.reloading;
  }

  private queueReload(): void {
    this.reloading = this.reloading.then(async () => {
      if (!this.wanted || !this.reload) return;
      this.wanted = false;
      await this.reload();
    });
  }
}
