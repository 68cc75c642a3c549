// The density of one mode in front of its potential, with the phase as colour where there is one.

import type { Layers } from "../results/film.ts";
import { Axes } from "./axes.ts";
import { colourOf, PHASE, PHASE_STOPS } from "./colours.ts";
import { element, swatch } from "./dom.ts";
import {
  BLANK,
  colourBar,
  extentOf,
  type Moment,
  overlay,
  type Picture,
  pixels,
  potentialName,
  resampling,
  type Setting,
} from "./stage.ts";

const TURN = 2 * Math.PI;
const MOST_LAYERS = 10;

/** Catmull-Rom, so that a grid of a dozen points does not look like a polygon. */
function smooth(values: ArrayLike<number>, place: number): number {
  const last = values.length - 1;
  const index = Math.min(Math.floor(place), last);
  const t = place - index;
  const b = values[index];
  const c = values[Math.min(last, index + 1)];
  const a = index > 0 ? values[index - 1] : 2 * b - c;
  const d = index + 2 <= last ? values[index + 2] : 2 * c - b;
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/** The shorter way round. */
const turned = (from: number, to: number, share: number): number =>
  from + share * (to - from - TURN * Math.round((to - from) / TURN));

/** From the bottom of the wells to well above where the packet starts; walls that rise further are cut off. */
function energyRange(potential: Layers, { reel, energy }: Setting): [number, number] {
  const { values, peak } = reel.stills[0];
  let [low, high, reached] = [Infinity, -Infinity, energy ?? -Infinity];
  for (const [layer, curve] of potential.entries()) {
    for (let point = 0; point < curve.length; point++) {
      [low, high] = [Math.min(low, curve[point]), Math.max(high, curve[point])];
      if (values[layer]?.[point] > 0.02 * peak) reached = Math.max(reached, curve[point]);
    }
  }
  const top = Math.max(Math.min(high, low + 3.5 * (reached - low) || high), energy ?? low);
  const span = top - low || Math.abs(top) || 1;
  return [low - 0.04 * span, low + 1.15 * span];
}

export class Profile implements Picture {
  readonly axes = new Axes();
  readonly key: Node[];
  readonly #overlay = overlay();
  readonly #strip = element("canvas", { height: 1 }).getContext("2d") as CanvasRenderingContext2D;
  #places: Float32Array = new Float32Array(0);
  #range: [number, number] | undefined;
  #top = 0;
  #moment: Moment | undefined;

  constructor(readonly setting: Setting) {
    const { reel, names, energy } = setting;
    const [{ values, phases, potential }] = reel.stills;
    const layers = values.length > 1 ? names.slice(0, MOST_LAYERS) : [];
    this.key = [
      ...layers.map((name, layer) => element("span", {}, swatch(colourOf(layer)), name)),
      ...(potential
        ? [element("span", {}, layers.length > 0 ? "lines: " : swatch("currentColor"), potentialName(setting))]
        : []),
      ...(potential && energy !== undefined
        ? [element("span", {}, swatch("currentColor", true), "starting energy")]
        : []),
      ...(phases ? [colourBar(PHASE_STOPS, "phase −π", "π")] : []),
    ];
  }

  #drawAxes({ potential }: Moment): void {
    const { reel, display } = this.setting;
    const [{ mode, unit, points }] = reel.axes;
    this.#range = potential && energyRange(potential, this.setting);
    const [low, high] = (this.#range ?? [0, 1]).map((energy) => energy * display.energy.scale);
    const quiet = { grid: { show: false } };
    const plot = this.axes.draw(
      {
        ...BLANK,
        scales: {
          x: { time: false, range: extentOf(points) },
          y: { range: () => [0, this.#top] },
          v: { range: [low, high] },
        },
        axes: [
          this.axes.axis({ name: mode, unit }, "x", quiet),
          this.axes.axis({ name: "density", unit: `1/${unit}` }, "y", quiet),
          ...(potential
            ? [this.axes.axis({ name: "energy", unit: display.energy.name }, "v", { ...quiet, side: 1 })]
            : []),
        ],
        padding: [8, potential ? 0 : 14, 0, 0],
        hooks: {
          draw: [
            (drawn) => {
              this.#overlay.fit(drawn);
              const columns = Math.ceil(drawn.bbox.width / pixels(1.5));
              this.#places = resampling(points, Math.max(2, columns));
              this.#strip.canvas.width = this.#places.length;
              if (this.#moment) this.paint(this.#moment);
            },
          ],
        },
      },
      [extentOf(points), [0, 0]],
    );
    plot.over.classList.add("framed");
  }

  /** `height` is a fraction of the plot's. */
  #path(height: (place: number) => number): Path2D {
    const { width, height: full } = this.#overlay.context.canvas;
    const path = new Path2D();
    const step = width / (this.#places.length - 1);
    for (let column = 0; column < this.#places.length; column++)
      path.lineTo(column * step, full * (1 - Math.max(-1, Math.min(2, height(this.#places[column])))));
    return path;
  }

  #phaseFill(before: ArrayLike<number>, after: ArrayLike<number>, share: number): CanvasPattern | string {
    const { context } = this.#overlay;
    const image = new ImageData(this.#places.length, 1);
    const phase = (point: number): number => turned(before[point], after[point], share);
    for (let column = 0; column < image.width; column++) {
      const place = this.#places[column];
      const angle = turned(phase(Math.floor(place)), phase(Math.min(before.length - 1, Math.ceil(place))), place % 1);
      image.data.set(PHASE[Math.floor((angle / TURN + 0.5) * 256) & 255] ?? PHASE[0], 4 * column);
      image.data[4 * column + 3] = 225;
    }
    this.#strip.putImageData(image, 0, 0);
    const pattern = context.createPattern(this.#strip.canvas, "repeat");
    pattern?.setTransform(new DOMMatrix().scale(context.canvas.width / image.width, 1));
    return pattern ?? "gray";
  }

  #paintPotential(potential: Layers, [low, high]: [number, number], single: boolean): void {
    const { context } = this.#overlay;
    const { energy } = this.setting;
    for (const [layer, curve] of potential.slice(0, MOST_LAYERS).entries()) {
      const path = this.#path((place) => (smooth(curve, place) - low) / (high - low));
      context.strokeStyle = single ? this.axes.faint(70) : colourOf(layer);
      context.stroke(path);
      if (!single) continue;
      path.lineTo(context.canvas.width, context.canvas.height);
      path.lineTo(0, context.canvas.height);
      context.fillStyle = this.axes.faint(6);
      context.fill(path);
    }
    if (energy === undefined) return;
    context.strokeStyle = this.axes.faint(40);
    context.setLineDash([pixels(5), pixels(4)]);
    context.stroke(this.#path(() => (energy - low) / (high - low)));
    context.setLineDash([]);
  }

  paint(moment: Moment): void {
    this.#moment = moment;
    const { before, after, share, potential, peak } = moment;
    if (peak > this.#top || !this.axes.plot) {
      this.#top = 1.12 * peak || 1;
      if (this.axes.plot) this.axes.plot.setScale("y", { min: 0, max: this.#top });
      else this.#drawAxes(moment);
      return;
    }
    if (this.#places.length === 0) return;
    const { context } = this.#overlay;
    const { width, height } = context.canvas;
    context.clearRect(0, 0, width, height);
    context.lineWidth = pixels(1.5);
    const single = before.values.length === 1;
    if (potential && this.#range) this.#paintPotential(potential, this.#range, single);
    for (const [layer, values] of before.values.slice(0, MOST_LAYERS).entries()) {
      // The root is smooth where the density is, and its square cannot overshoot below zero.
      const roots = Float32Array.from(values, (value, point) =>
        Math.sqrt(Math.max(0, value + share * (after.values[layer][point] - value))),
      );
      const outline = this.#path((place) => {
        const root = smooth(roots, place);
        return (root * root) / this.#top;
      });
      const area = new Path2D(outline);
      area.lineTo(width, height);
      area.lineTo(0, height);
      context.fillStyle = before.phases
        ? this.#phaseFill(before.phases[layer], (after.phases ?? before.phases)[layer], share)
        : `${colourOf(layer)}70`;
      context.fill(area);
      context.strokeStyle = single && before.phases ? this.axes.faint(55) : colourOf(layer);
      context.lineWidth = pixels(single && before.phases ? 0.8 : 1.5);
      context.stroke(outline);
    }
  }
}
