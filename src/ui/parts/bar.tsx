import { asPercent } from '../trace/time-window.js';

interface BarProps {
  from?: number;
  to: number;
  /** The value at the far end. */
  most: number;
  tone?: 'rise' | 'fall';
}

/** Draws a figure that stands beside it. */
export function Bar({ from = 0, to, most, tone }: BarProps) {
  const share = (value: number) => asPercent(Math.min(Math.max(value / (most || 1), 0), 1));
  const style = { marginLeft: share(Math.min(from, to)), width: share(Math.abs(to - from)) };
  return <span class="share">{from !== to && <i class={tone} style={style} />}</span>;
}
