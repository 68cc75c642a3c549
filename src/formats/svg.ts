// Curves as an SVG file, which needs no script.

import { plainText, printRounded, ticks } from "./display.ts";

export interface Figure {
  title: string;
  /** The title of the horizontal axis. */
  across: string;
  curves: { name: string; x: readonly number[]; y: readonly number[] }[];
}

const BOX = { left: 80, right: 560, top: 40, bottom: 360 };
/** Okabe and Ito's colours, which the colour-blind can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const MOST_MARKED_POINTS = 60;

const text = (x: number, y: number, anchor: string, content: string, colour = "black"): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${colour}">${plainText(content).replace(/[<>&\ufffe\uffff]/g, (letter) => (letter < "z" ? `&#${letter.charCodeAt(0)};` : ""))}</text>`;

function axis(values: readonly number[], start: number, end: number): { ticks: number[]; at(value: number): number } {
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const margin = Math.max(0.03 * (most - least), 1e-9 * Math.abs(most)) || 1;
  const [low, high] = [least - margin, most + margin];
  return {
    ticks: ticks(low, high, 8),
    at: (value) => Number((start + ((value - low) / (high - low)) * (end - start)).toFixed(1)),
  };
}

/** There must be at least one point. */
export function printSvg({ title, across, curves }: Figure): string {
  const { left, right, top, bottom } = BOX;
  const horizontal = axis(
    curves.flatMap(({ x }) => x),
    left,
    right,
  );
  const vertical = axis(
    curves.flatMap(({ y }) => y),
    bottom,
    top,
  );
  const lines = curves.flatMap(({ name, x, y }, index) => {
    const colour = COLOURS[index % COLOURS.length];
    const points = x.map((value, at) => [horizontal.at(value), vertical.at(y[at])]);
    const marked = points.length > MOST_MARKED_POINTS ? [] : points;
    return [
      `<polyline points="${points.join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`,
      ...marked.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${colour}"/>`),
      text(right + 12, top + 12 + 20 * index, "start", name, colour),
    ];
  });
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 820 410" font-family="sans-serif" font-size="13">',
    '<rect width="820" height="410" fill="white"/>',
    ...horizontal.ticks.flatMap((tick) => [
      `<path d="M${horizontal.at(tick)} ${top}V${bottom}" stroke="#ddd"/>`,
      text(horizontal.at(tick), bottom + 18, "middle", printRounded(tick, 11)),
    ]),
    ...vertical.ticks.flatMap((tick) => [
      `<path d="M${left} ${vertical.at(tick)}H${right}" stroke="#ddd"/>`,
      text(left - 6, vertical.at(tick) + 4, "end", printRounded(tick, 11)),
    ]),
    text(left, top - 16, "start", title),
    text((left + right) / 2, bottom + 40, "middle", across),
    ...lines,
    "</svg>\n",
  ].join("\n");
}
