import { dayAndSecond } from '../format/time.js';

/** In the reader's zone, with the exact UTC time on hover. */
export function Moment({ time }: { time: string }) {
  return (
    <time dateTime={time} title={time}>
      {dayAndSecond(Date.parse(time))}
    </time>
  );
}
