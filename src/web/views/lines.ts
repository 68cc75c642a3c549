// Draws a chart. Drag to zoom, and double-click to go back; the arrow keys move the cursor, and + and - zoom.

import uPlot from "uplot";
import type { Axis, Chart, Curve } from "../results/chart.ts";
import { Axes, labelOf, painting, printNumber } from "./axes.ts";
import { colourOf } from "./colours.ts";
import { button, element, setText, swatch } from "./dom.ts";

const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
/** A logarithmic axis stops this far below its top. */
const LOG_DEPTH = 1e-24;

function rangeOf({ range, log }: Axis, curves: readonly Curve[], isX: boolean): uPlot.Range.Function {
  const sticks = curves.some(({ style }) => style === "sticks");
  return (_, least, most) => {
    if (least === null || most === null) return log ? [0.1, 1] : (range ?? [0, 1]);
    if (log) return uPlot.rangeLog(Math.max(least, most * LOG_DEPTH), most, 10, true);
    const [low, high] = [
      Math.min(least, range?.[0] ?? (sticks && !isX ? 0 : least)),
      Math.max(most, range?.[1] ?? most),
    ];
    // A conserved quantity is a flat line, not its rounding errors writ large.
    const flat = isX ? 0 : 1e-4 * Math.abs(high);
    if (high - low <= flat) return [low - (flat || Math.abs(low) / 10 || 1), high + (flat || Math.abs(high) / 10 || 1)];
    const margin =
      isX && !curves.some(({ style }) => style === "sticks" || style === "points") ? 0 : 0.04 * (high - low);
    return [low === 0 && sticks ? 0 : low - margin, high + margin];
  };
}

const stickPaths: uPlot.Series.PathBuilder = (plot, series, first, last) => {
  const stroke = new Path2D();
  for (let index = first; index <= last; index++) {
    const height = plot.data[series][index];
    if (height === null || height === undefined) continue;
    const x = plot.valToPos(plot.data[0][index], "x", true);
    stroke.moveTo(x, plot.valToPos(0, "y", true));
    stroke.lineTo(x, plot.valToPos(height, "y", true));
  }
  return { stroke };
};

function seriesOf({ name, style, colour, dash = 0 }: Curve, index: number): uPlot.Series {
  const stroke = colourOf(colour ?? index);
  return {
    label: name,
    stroke,
    width: style === "area" ? 1 : 1.6,
    dash: DASHES[dash % DASHES.length].map((length) => length * uPlot.pxRatio),
    spanGaps: true,
    pxAlign: false,
    points: { show: style === "points", size: 6, fill: stroke },
    ...(style === "area" && { fill: `${stroke}55`, auto: false }),
    ...(style === "sticks" && { paths: stickPaths }),
  };
}

function dataOf({ curves, y: axis }: Chart): uPlot.AlignedData {
  const tables = curves.map(({ x, y }) => [x, axis.log ? y.map((value) => (value > 0 ? value : null)) : y]);
  const shared = curves.every(({ x }) => x === curves[0].x);
  return (
    shared ? [tables[0][0], ...tables.map(([, y]) => y)] : uPlot.join(tables as uPlot.AlignedData[])
  ) as uPlot.AlignedData;
}

function paintErrors(plot: uPlot, { curves, y: axis }: Chart): void {
  painting(plot, (context) => {
    for (const [index, { x, y, errors, colour }] of curves.entries()) {
      if (!errors || !plot.series[index + 1].show) continue;
      const edge = (point: number, side: number): void => {
        const value = y[point] + side * errors[point];
        const height = axis.log ? Math.max(value, plot.scales.y.min ?? 0) : value;
        context.lineTo(plot.valToPos(x[point], "x", true), plot.valToPos(height, "y", true));
      };
      context.beginPath();
      for (let point = 0; point < x.length; point++) edge(point, 1);
      for (let point = x.length - 1; point >= 0; point--) edge(point, -1);
      context.fillStyle = `${colourOf(colour ?? index)}40`;
      context.fill();
    }
  });
}

/** Where runs have different times, the nearest point that this one has. */
function nearestPoint(plot: uPlot, series: number, index: number): number {
  const values = plot.data[series];
  for (let step = 0; step < 64; step++)
    for (const near of [index - step, index + step]) if (typeof values[near] === "number") return near;
  return index;
}

export class Lines {
  readonly axes = new Axes();
  readonly #legend = element("div", { class: "legend" });
  readonly #readout = element("div", { class: "readout" });
  readonly #playhead = element("div", { class: "playhead", hidden: "" });
  readonly element = element("div", { class: "lines" }, this.axes.element, this.#readout, this.#legend);
  #chart: Chart | undefined;
  #layout = "";
  #time: number | undefined;

  constructor() {
    const box = this.axes.element;
    box.tabIndex = 0;
    box.setAttribute("role", "img");
    box.addEventListener("keydown", (event) => this.#key(event));
    box.addEventListener("blur", () => this.axes.plot?.setCursor({ left: -10, top: -10 }));
  }

  show(chart: Chart): void {
    this.#chart = chart;
    const { title, x, y, curves } = chart;
    const layout = JSON.stringify([x, y, curves.map(({ name, style, colour, dash }) => [name, style, colour, dash])]);
    if (layout === this.#layout) {
      this.axes.plot?.setData(dataOf(chart));
      return;
    }
    this.#layout = layout;
    this.axes.element.setAttribute("aria-label", `${title}: ${labelOf(y)} against ${labelOf(x)}`);
    const plot = this.axes.draw(
      {
        scales: {
          x: { time: false, range: rangeOf(x, curves, true) },
          y: { distr: y.log ? 3 : 1, range: rangeOf(y, curves, false) },
        },
        axes: [this.axes.axis(x, "x"), this.axes.axis(y, "y", y.log ? this.#decades() : {})],
        series: [{}, ...curves.map(seriesOf)],
        cursor: { y: false, dataIdx: (plot, series, index) => nearestPoint(plot, series, index) },
        hooks: {
          drawAxes: [(plot) => paintErrors(plot, this.#chart ?? chart)],
          draw: [() => this.mark(this.#time)],
          setCursor: [(plot) => this.#read(plot)],
        },
      },
      dataOf(chart),
    );
    plot.over.append(this.#playhead);
    const entries = curves.map(({ name, colour, dash }, index) => {
      const entry = button(name, () => {
        const show = !plot.series[index + 1].show;
        plot.setSeries(index + 1, { show });
        entry.setAttribute("aria-pressed", String(show));
      });
      entry.setAttribute("aria-pressed", "true");
      entry.prepend(swatch(colourOf(colour ?? index), Boolean(dash)));
      return entry;
    });
    this.#legend.replaceChildren(...(entries.length > 1 ? entries : []));
  }

  /** Replaces the last curve, and keeps any zoom. */
  replaceLast(curve: Curve): void {
    if (!this.#chart) return;
    this.#chart = { ...this.#chart, curves: this.#chart.curves.with(-1, curve) };
    this.axes.plot?.setData(dataOf(this.#chart), false);
    this.axes.plot?.redraw();
  }

  #decades(): uPlot.Axis {
    return {
      splits: (_, __, least, most) => {
        const [low, high] = [least, most].map((value) => Math.round(Math.log10(value)));
        const stride = Math.ceil((high - low) / 6) || 1;
        return Array.from({ length: 1 + Math.floor((high - low) / stride) }, (_, k) =>
          Number(`1e${high - k * stride}`),
        ).reverse();
      },
      filter: (_, splits) => splits,
    };
  }

  /** Shows the film's time, in the unit of the axis. */
  mark(time: number | undefined): void {
    this.#time = time;
    const { plot } = this.axes;
    const { min = 0, max = 0 } = plot?.scales.x ?? {};
    const hidden = !plot || !this.#chart?.clocked || time === undefined || time < min || time > max;
    if (this.#playhead.hidden !== hidden) this.#playhead.hidden = hidden;
    if (!hidden) this.#playhead.style.transform = `translateX(${plot.valToPos(time, "x")}px)`;
  }

  #read({ cursor, data, series }: uPlot): void {
    const { idx: index, idxs: indices = [] } = cursor;
    const values = series.slice(1).flatMap(({ show, label }, curve) => {
      const value = data[curve + 1][indices[curve + 1] ?? index ?? -1];
      return show && typeof value === "number" ? `${label}: ${printNumber(value, 6)}` : [];
    });
    const at = typeof index === "number" && `${this.#chart?.x.name}: ${printNumber(data[0][index], 7)}`;
    setText(this.#readout, at ? [at, ...values].join("\n") : "");
  }

  #key(event: KeyboardEvent): void {
    const { plot } = this.axes;
    if (!plot || event.ctrlKey || event.metaKey || event.altKey) return;
    const width = plot.over.clientWidth;
    const left = (plot.cursor.left ?? -1) < 0 ? width / 2 : (plot.cursor.left ?? 0);
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const { min = 0, max = 1 } = plot.scales.x;
    const at = plot.posToVal(left, "x");
    if (step) plot.setCursor({ left: Math.max(0, Math.min(width, left + step * (event.shiftKey ? 20 : 2))), top: 10 });
    else if (event.key === "+" || event.key === "=") plot.setScale("x", { min: (min + at) / 2, max: (max + at) / 2 });
    else if (event.key === "-" || event.key === "Escape") plot.setData(plot.data);
    else return;
    event.preventDefault();
  }
}
