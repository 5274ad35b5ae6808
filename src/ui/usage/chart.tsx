import { useEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { day, dayAndMinute, iso, minute } from '../format/time.js';
import { costText } from '../parts/cost.js';
import { wholeCost } from '../parts/total-cost.js';
import { useSize } from '../parts/use-size.js';
import { go } from '../shell/route.js';
import { theme } from '../shell/theme.js';
import type { Bucket, Step } from './buckets.js';
import type { Usage } from './load-usage.js';
import type { Measure } from './measures.js';
import { PLOT_HEIGHT_PX, plotOptions } from './plot-options.js';
import { tracesLink } from './traces-link.js';

const nameOf = ({ fromMs, toMs }: Bucket, step: Step): string =>
  step === 'day' ? day(fromMs) : `${dayAndMinute(fromMs)}–${minute(toMs)}`;

function tickOf({ buckets, step }: Usage, bar: number): string {
  const bucket = buckets[bar];
  if (!bucket) return '';
  if (step === 'day') return day(bucket.fromMs);
  return buckets.length > 30 ? dayAndMinute(bucket.fromMs) : minute(bucket.fromMs);
}

function readingOf({ format, ofPoint, isCost }: Measure, point: Bucket['point']): string {
  if (!point) return format(0);
  return isCost ? costText(wholeCost(point)) : format(ofPoint(point));
}

/** A click on a bar opens its traces. So do the arrow keys and Enter. */
export function Chart({ measure, usage }: { measure: Measure; usage: Usage }) {
  const { buckets, bucketsBefore, step } = usage;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  const [bar, setBar] = useState<number>();
  const { width } = useSize(frame);
  const currentTheme = theme.value;
  const figureOf = (bucket: Bucket | undefined) => (bucket?.point ? measure.ofPoint(bucket.point) : 0);

  useEffect(() => {
    if (!frame.current || width === 0) return;
    const hadAny = bucketsBefore.some((bucket) => figureOf(bucket) > 0);
    const before = buckets.map((_, at) => (hadAny && bucketsBefore[at] ? figureOf(bucketsBefore[at]) : null));
    const options = plotOptions({ measure, tickOf: (at) => tickOf(usage, at), pointed: setBar });
    const data: uPlot.AlignedData = [buckets.map((_, at) => at), buckets.map(figureOf), before];
    const drawn = new uPlot({ ...options, width }, data, frame.current);
    plot.current = drawn;
    return () => drawn.destroy();
  }, [measure, usage, width, currentTheme]);

  function open(at: number | null | undefined) {
    const bucket = buckets[at ?? -1];
    if (bucket) go(tracesLink(usage.scope, { ...measure.filter, from: iso(bucket.fromMs), to: iso(bucket.toMs) }));
  }

  function onClick({ clientX, target }: MouseEvent) {
    const drawn = plot.current;
    if (drawn && target === drawn.over) open(drawn.posToIdx(clientX - drawn.over.getBoundingClientRect().left));
  }

  function onKeyDown(event: KeyboardEvent) {
    const last = buckets.length - 1;
    const from = bar ?? buckets.length;
    const next = new Map(Object.entries({ ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: last })).get(
      event.key,
    );
    if (event.key === 'Enter') open(bar);
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    plot.current?.setCursor({ left: plot.current.valToPos(Math.min(Math.max(next, 0), last), 'x'), top: 1 });
  }

  const [bucket, before] = [buckets[bar ?? -1], bucketsBefore[bar ?? -1]];
  const reading = bucket && `${nameOf(bucket, step)}: ${readingOf(measure, bucket.point)}`;
  return (
    <div class="chart">
      <div
        ref={frame}
        role="slider"
        tabIndex={0}
        aria-label={`${measure.title} by ${step}. Enter opens the traces.`}
        aria-valuemin={0}
        aria-valuemax={buckets.length - 1}
        aria-valuenow={bar ?? buckets.length - 1}
        aria-valuetext={reading}
        style={{ height: `${PLOT_HEIGHT_PX}px` }}
        onClick={onClick}
        onKeyDown={onKeyDown}
        onBlur={() => plot.current?.setCursor({ left: -10, top: -10 })}
      />
      {bucket && (
        <div class="reading" aria-hidden="true">
          <b>{reading}</b>
          {before && <span class="muted">{`${nameOf(before, step)}: ${readingOf(measure, before.point)}`}</span>}
        </div>
      )}
    </div>
  );
}
