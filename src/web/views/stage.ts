// What the pictures of densities share: axes that seldom change, and over them a canvas for each frame.

import uPlot from "uplot";
import type { Display } from "../../formats/display.ts";
import type { Layers, Reel, Still } from "../results/film.ts";
import type { Axes } from "./axes.ts";
import { element } from "./dom.ts";

/** A moment between two stills. */
export interface Moment {
  before: Still;
  after: Still;
  /** Of `after`, from 0 to 1. */
  share: number;
  potential?: Layers;
  /** The highest density of the film so far. */
  peak: number;
}

export interface Setting {
  reel: Reel;
  names: readonly string[];
  display: Display;
  /** The mean energy, if it belongs with this potential: in a model of one mode. */
  energy?: number;
  /** The model has other modes than those of the density. */
  partial: boolean;
}

export const potentialName = ({ partial }: Setting): string => (partial ? "potential through the start" : "potential");

export interface Picture {
  axes: Axes;
  /** What the colours mean. */
  key: Node[];
  paint(moment: Moment): void;
}

/** For each of `count` evenly spaced places from the first point to the last: its index among them, with a fraction. */
export function resampling(points: readonly number[], count: number): Float32Array {
  const last = points.length - 1;
  const [low, high] = extentOf(points);
  const falling = points[last] < points[0];
  const at = (index: number): number => points[falling ? last - index : index];
  let index = 0;
  return Float32Array.from({ length: count }, (_, place) => {
    if (last === 0) return 0;
    const x = low + ((place + 0.5) / count) * (high - low);
    while (index < last - 1 && at(index + 1) < x) index++;
    const found = index + (x - at(index)) / (at(index + 1) - at(index));
    return falling ? last - found : found;
  });
}

export function extentOf(points: readonly number[]): [number, number] {
  const [first, last] = [points[0], points[points.length - 1]];
  return first === last ? [first - 1, first + 1] : [Math.min(first, last), Math.max(first, last)];
}

/** A canvas that covers the plot's area. `fit` follows a change of size. */
export function overlay(): { context: CanvasRenderingContext2D; fit(plot: uPlot): void } {
  const canvas = element("canvas", { class: "overlay" });
  return {
    context: canvas.getContext("2d") as CanvasRenderingContext2D,
    fit(plot) {
      if (canvas.parentNode !== plot.over) plot.over.append(canvas);
      [canvas.width, canvas.height] = [plot.bbox.width, plot.bbox.height].map((size) => Math.max(1, Math.round(size)));
    },
  };
}

export const BLANK: Pick<uPlot.Options, "series" | "cursor"> = {
  series: [{}, { paths: () => null, points: { show: false } }],
  cursor: { show: false },
};

export const pixels = (size: number): number => size * uPlot.pxRatio;

export function colourBar(stops: readonly string[], before: string, after: string): HTMLElement {
  const bar = element("i", { class: "bar" });
  bar.style.background = `linear-gradient(to right, ${stops.join()})`;
  return element("span", {}, before, bar, after);
}
