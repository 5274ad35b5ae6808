import uPlot from 'uplot';
import type { Measure } from './measures.js';

export const PLOT_HEIGHT_PX = 150;
const WHOLE_STEPS = Array.from({ length: 16 }, (_, power) => [1, 2, 5].map((each) => each * 10 ** power)).flat();
const BAR_STEPS = [1, 2, 3, 4, 6, 12, 24, 48, ...WHOLE_STEPS.filter((each) => each >= 100)];

/** A canvas knows no custom properties, so an element works the colour out. */
function colourOf(property: string): string {
  const probe = document.body.appendChild(document.createElement('i'));
  probe.style.color = `var(${property})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

interface Plotted {
  measure: Measure;
  tickOf(bar: number): string;
  pointed(bar: number | undefined): void;
}

/** Bars for the period and a dashed line for the one before, over the bars' numbers. */
export function plotOptions({ measure, tickOf, pointed }: Plotted): Omit<uPlot.Options, 'width'> {
  const [text, muted, line, colour] = ['--text', '--muted', '--line', measure.colour].map(colourOf);
  const axis = { stroke: muted, font: `11px ${getComputedStyle(document.body).fontFamily}`, ticks: { show: false } };
  const isWhole = !measure.isCost;
  const leastTop = isWhole ? 2 : 0.01;
  return {
    height: PLOT_HEIGHT_PX,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: {
      x: { time: false, range: ({ data }) => [-0.5, data[0].length - 0.5] },
      y: { range: (_plot, _least, most) => [0, Math.max((most || leastTop) * 1.08, isWhole ? leastTop : 0)] },
    },
    axes: [
      { ...axis, size: 24, space: 76, incrs: BAR_STEPS, grid: { show: false }, values: (_, bars) => bars.map(tickOf) },
      {
        ...axis,
        size: (_, labels) => Math.max(52, ...(labels ?? []).map((label) => label.length * 7 + 10)),
        space: 28,
        grid: { stroke: line, width: 1 },
        values: (_, ticks) => ticks.map(measure.formatTick),
        ...(isWhole && { incrs: WHOLE_STEPS }),
      },
    ],
    series: [
      {},
      { fill: colour, width: 0, points: { show: false }, paths: uPlot.paths.bars?.({ size: [0.72, 40, 1] }) },
      { stroke: text, width: 1, dash: [4, 3], points: { show: false } },
    ],
    hooks: { setCursor: [({ cursor }) => pointed(cursor.idx ?? undefined)] },
  };
}
