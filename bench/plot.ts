// The figure of the docs: error against time, on logarithmic axes, as SVG.

export interface Point {
  seconds: number;
  error: number;
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [560, 340, 70, 20, 20, 50];
const COLOURS = ["#8a5a00", "#0057b8"];

/** Ticks at 1, 2 and 5 that enclose the values, and the position of a value between them, from 0 to 1. */
function axis(values: number[]): { ticks: number[]; at(value: number): number } {
  const all = Array.from({ length: 36 }, (_, i) => Number(`${[1, 2, 5][i % 3]}e${Math.floor(i / 3) - 7}`));
  const ticks = all.filter((_, i) => all[i + 1] > Math.min(...values) && all[i - 1] < Math.max(...values));
  return { ticks, at: (value) => Math.log(value / ticks[0]) / Math.log(ticks[ticks.length - 1] / ticks[0]) };
}

export function errorAgainstTime(curves: Record<string, Point[]>): string {
  const points = Object.values(curves).flat();
  const [times, errors] = [axis(points.map(({ seconds }) => seconds)), axis(points.map(({ error }) => error))];
  const x = (seconds: number): number => Math.round(LEFT + times.at(seconds) * (WIDTH - LEFT - RIGHT));
  const y = (error: number): number => Math.round(HEIGHT - BOTTOM - errors.at(error) * (HEIGHT - TOP - BOTTOM));
  const parts = [
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    ...times.ticks.map(
      (t) =>
        `<path d="M${x(t)} ${TOP}V${HEIGHT - BOTTOM}" stroke="#ddd"/><text x="${x(t)}" y="${HEIGHT - BOTTOM + 18}">${t}</text>`,
    ),
    ...errors.ticks.map(
      (e) =>
        `<path d="M${LEFT} ${y(e)}H${WIDTH - RIGHT}" stroke="#ddd"/><text x="${LEFT - 22}" y="${y(e) + 4}">${e}</text>`,
    ),
    `<text x="${(WIDTH + LEFT) / 2}" y="${HEIGHT - 10}">seconds on one thread</text>`,
    `<text transform="translate(16 ${(HEIGHT - BOTTOM) / 2 + TOP}) rotate(-90)">largest error</text>`,
    ...Object.entries(curves).flatMap(([name, curve], index) => {
      const sorted = curve.toSorted((a, b) => a.seconds - b.seconds);
      const colour = COLOURS[index % COLOURS.length];
      return [
        `<polyline points="${sorted.map((p) => `${x(p.seconds)},${y(p.error)}`).join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`,
        ...sorted.map((p) => `<circle cx="${x(p.seconds)}" cy="${y(p.error)}" r="4" fill="${colour}"/>`),
        `<text x="${WIDTH - 70}" y="${TOP + 24 + 20 * index}" fill="${colour}">${name}</text>`,
      ];
    }),
  ];
  const head = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" text-anchor="middle">`;
  return [head, "<title>Error against time, for pyrazine with 24 modes</title>", ...parts, "</svg>", ""].join("\n");
}
