// What all plots share: a uPlot that fills its box, with named axes in the colour of the page's text.

import uPlot from "uplot";
import type { Axis } from "../results/chart.ts";
import { element } from "./dom.ts";

const FAMILY = "system-ui, sans-serif";
const SUPERSCRIPTS: Record<string, string> = { "cm-1": "cm⁻¹", "1/cm-1": "cm" };

export const unitText = (unit: string): string => SUPERSCRIPTS[unit] ?? unit;
export const labelOf = ({ name, unit }: Axis): string => (unit ? `${name} (${unitText(unit)})` : name);
export const canvasFont = (size: number): string => `${size * uPlot.pxRatio}px ${FAMILY}`;

export function printNumber(value: number, digits = 10): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const text = size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replaceAll("-", "−");
}

export class Axes {
  readonly element = element("div", { class: "plot" });
  plot: uPlot | undefined;
  /** The colour of text, as of the last `recolour`. */
  ink = "gray";
  readonly #observer = new ResizeObserver(([{ contentRect }]) => {
    const { plot } = this;
    const [width, height] = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
    if (plot && width > 0 && (width !== plot.width || height !== plot.height)) plot.setSize({ width, height });
  });

  constructor() {
    this.#observer.observe(this.element);
  }

  faint(percent: number): string {
    return `color-mix(in srgb, ${this.ink} ${percent}%, transparent)`;
  }

  axis(axis: Axis, scale: string, more: uPlot.Axis = {}): uPlot.Axis {
    const lines = { stroke: () => this.faint(9), width: 1 };
    return {
      scale,
      label: labelOf(axis),
      labelFont: `12px ${FAMILY}`,
      labelSize: 18,
      font: `11px ${FAMILY}`,
      stroke: () => this.faint(78),
      grid: lines,
      ticks: { ...lines, size: 4 },
      gap: 3,
      space: scale === "x" ? 64 : 32,
      values: (_, splits) => splits.map((value) => (value === null ? "" : printNumber(value))),
      size: (_, values) => (scale === "x" ? 22 : 12 + 6.6 * Math.max(3, ...(values ?? []).map((text) => text.length))),
      ...more,
    };
  }

  /** The element must be in a page by now. */
  draw(options: Omit<uPlot.Options, "width" | "height">, data: uPlot.AlignedData): uPlot {
    this.plot?.destroy();
    this.ink = getComputedStyle(this.element).color || this.ink;
    const size = { width: this.element.clientWidth || 300, height: this.element.clientHeight || 200 };
    this.plot = new uPlot({ legend: { show: false }, padding: [8, 14, 0, 0], ...size, ...options }, data, this.element);
    return this.plot;
  }

  recolour(): void {
    const { color } = getComputedStyle(this.element);
    if (!color || color === this.ink) return;
    this.ink = color;
    this.plot?.redraw(false, true);
  }

  destroy(): void {
    this.#observer.disconnect();
    this.plot?.destroy();
    this.plot = undefined;
  }
}

/** Paints within the plot's area, and leaves the context as uPlot had it. */
export function painting(plot: uPlot, paint: (context: CanvasRenderingContext2D) => void): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  paint(ctx);
  ctx.restore();
}
