// The density of two modes as a map, under the contours of its potential.

import type { Layers } from "../results/film.ts";
import { Axes, printNumber, unitText } from "./axes.ts";
import { colourOf, HEAT, HEAT_STOPS, rgbOf } from "./colours.ts";
import { contours } from "./contours.ts";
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

/** Of the picture that the browser then stretches. */
const SIDE = 192;
const LEVELS = 9;
const HEAT_WORDS = new Uint32Array(Uint8Array.from(HEAT.flatMap((colour) => [...colour, 255])).buffer);
const MOST_CONTOURED = 3;

/** Evenly spaced from the lowest point up to what most of the map lies below, since walls may rise without end. */
function levelsOf(potential: Layers): number[] {
  const sorted = Float32Array.from(potential[0]).sort();
  const [low, most] = [sorted[0], sorted[Math.floor(0.7 * sorted.length)]];
  const span = most - low > 0.02 * (sorted[sorted.length - 1] - low) ? most - low : sorted[sorted.length - 1] - low;
  return span > 0 ? Array.from({ length: LEVELS }, (_, level) => low + ((level + 0.5) * span) / LEVELS) : [];
}

export class DensityMap implements Picture {
  readonly axes = new Axes();
  readonly key: Node[];
  readonly #raster = element("canvas", { class: "overlay", width: SIDE, height: SIDE });
  readonly #image = new ImageData(SIDE, SIDE);
  readonly #lines = overlay();
  readonly #across: Float32Array;
  readonly #up: Float32Array;
  readonly #levels: number[];
  readonly #roots: Float32Array;
  #potential: Layers | undefined;
  #timer = 0;

  constructor(readonly setting: Setting) {
    const { reel, names, display } = setting;
    [this.#across, this.#up] = reel.axes.map(({ points }) => resampling(points, SIDE));
    const [{ values, potential }] = reel.stills;
    this.#roots = new Float32Array(values[0].length);
    this.#levels = potential ? levelsOf(potential) : [];
    const [first, second] = this.#levels.map((level) => level * display.energy.scale);
    this.key = [
      ...(values.length > 1
        ? names.slice(0, 10).map((name, layer) => element("span", {}, swatch(colourOf(layer)), name))
        : [colourBar(HEAT_STOPS, "√density 0", "peak")]),
      ...(second === undefined
        ? []
        : [
            element(
              "span",
              {},
              `contours: ${potentialName(setting)}, every ${printNumber(second - first, 2)} ${unitText(display.energy.name)}`,
            ),
          ]),
    ];
  }

  #drawAxes(): void {
    const [x, y] = this.setting.reel.axes;
    const quiet = { grid: { show: false } };
    const plot = this.axes.draw(
      {
        ...BLANK,
        scales: { x: { time: false, range: extentOf(x.points) }, y: { range: extentOf(y.points) } },
        axes: [
          this.axes.axis({ name: x.mode, unit: x.unit }, "x", quiet),
          this.axes.axis({ name: y.mode, unit: y.unit }, "y", quiet),
        ],
        hooks: {
          draw: [
            (drawn) => {
              this.#lines.fit(drawn);
              this.#contourSoon(0);
            },
          ],
        },
      },
      [extentOf(x.points), extentOf(y.points)],
    );
    plot.over.prepend(this.#raster);
  }

  /** They cost more than the map, and in a field they change with every still. */
  #contourSoon(milliseconds: number): void {
    this.#timer ||= window.setTimeout(() => this.#paintContours(), milliseconds);
  }

  #paintContours(): void {
    this.#timer = 0;
    const { context } = this.#lines;
    const { width, height } = context.canvas;
    const [x, y] = this.setting.reel.axes.map(({ points }) => {
      const [low, high] = extentOf(points);
      return (index: number): number => {
        const [from, to] = [points[Math.floor(index)], points[Math.ceil(index)]];
        return (from + (index % 1) * (to - from) - low) / (high - low);
      };
    });
    context.clearRect(0, 0, width, height);
    context.lineWidth = pixels(0.8);
    const layers = this.#potential?.slice(0, MOST_CONTOURED) ?? [];
    for (const [layer, values] of layers.entries()) {
      context.beginPath();
      for (const [a, b, c, d] of contours(values, this.setting.reel.axes[1].points.length, this.#levels)) {
        context.moveTo(width * x(a), height * (1 - y(b)));
        context.lineTo(width * x(c), height * (1 - y(d)));
      }
      context.strokeStyle = layers.length > 1 ? `${colourOf(layer)}70` : "#ffffff50";
      context.stroke();
    }
  }

  paint({ before, after, share, potential, peak }: Moment): void {
    if (!this.axes.plot) this.#drawAxes();
    if (potential !== this.#potential) this.#contourSoon(this.#potential ? 80 : 0);
    this.#potential = potential;
    // A packet that spreads stays visible, but one that is absorbed fades.
    const top = Math.max(before.peak + share * (after.peak - before.peak), 0.02 * peak) || 1;
    const [rows, columns] = this.setting.reel.axes.map(({ points }) => points.length);
    const { data } = this.#image;
    const single = before.values.length === 1;
    const words = new Uint32Array(data.buffer).fill(HEAT_WORDS[0]);
    const [roots, line] = [this.#roots, new Float32Array(columns + 1)];
    for (const [layer, values] of before.values.entries()) {
      const next = after.values[layer];
      for (let point = 0; point < roots.length; point++)
        roots[point] = Math.sqrt(Math.max(0, values[point] + share * (next[point] - values[point])) / top);
      const tint = rgbOf(colourOf(layer));
      for (let across = 0; across < SIDE; across++) {
        const row = Math.floor(this.#across[across]);
        const u = this.#across[across] - row;
        const second = Math.min(rows - 1, row + 1) * columns;
        for (let column = 0; column < columns; column++)
          line[column] = (1 - u) * roots[row * columns + column] + u * roots[second + column];
        for (let up = 0; up < SIDE; up++) {
          const column = Math.floor(this.#up[up]);
          const root = line[column] + (this.#up[up] - column) * (line[column + 1] - line[column]);
          const pixel = (SIDE - 1 - up) * SIDE + across;
          if (single) words[pixel] = HEAT_WORDS[Math.min(255, Math.floor(256 * root))];
          else
            for (let channel = 0; channel < 3; channel++)
              data[4 * pixel + channel] += root * (tint[channel] + 50 * root);
        }
      }
    }
    this.#raster.getContext("2d")?.putImageData(this.#image, 0, 0);
  }
}
