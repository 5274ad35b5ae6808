import { dayAndSecond } from '../format/time.js';

/** In the reader's zone or as `text`, with the exact UTC time on hover. */
export function Moment({ time, text }: { time: string; text?: string }) {
  return (
    <time dateTime={time} title={time}>
      {text ?? dayAndSecond(Date.parse(time))}
    </time>
  );
}
