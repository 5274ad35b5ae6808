import { AsyncLocalStorage } from 'node:async_hooks';
import type { Trace } from './trace.js';

/** A span whose function is running, or was when the current work was set going. */
export interface Frame {
  trace: Trace;
  spanId: string;
  /** The agent that is at work in it. */
  agentId: string | undefined;
  isOpen: boolean;
  outer: Frame | undefined;
}

export const frames = new AsyncLocalStorage<Frame>();

export function nearestFrame(matches: (frame: Frame) => boolean): Frame | undefined {
  let frame = frames.getStore();
  while (frame && !matches(frame)) frame = frame.outer;
  return frame;
}
