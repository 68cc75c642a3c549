// One palette, of middle tones that stand out on light and on dark. Axes and text take the colour of the page's text.

const PALETTE = [
  "#3b82f6",
  "#f0742a",
  "#16a673",
  "#d6489a",
  "#9468e8",
  "#c79a00",
  "#14a8c4",
  "#e5484d",
  "#7f9a2c",
  "#8a8f9c",
];

export const colourOf = (index: number): string => PALETTE[index % PALETTE.length];

type Rgb = [number, number, number];

export const rgbOf = (colour: string): Rgb =>
  [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16)) as Rgb;

/** 256 colours along evenly spaced stops. */
function ramp(stops: readonly string[]): Rgb[] {
  return Array.from({ length: 256 }, (_, index) => {
    const at = (index / 256) * (stops.length - 1);
    const [from, to] = [rgbOf(stops[Math.floor(at)]), rgbOf(stops[Math.floor(at) + 1])];
    return from.map((part, channel) => part + (to[channel] - part) * (at % 1)) as Rgb;
  });
}

export const HEAT_STOPS = ["#0c0f1f", "#2c1a66", "#76228a", "#c43c75", "#f47b4f", "#fcc873", "#fffbd8"];
/** It closes on itself, and keeps nearly one lightness. */
export const PHASE_STOPS = ["#1fb5c9", "#5b84f5", "#c45fdc", "#f4586b", "#eda020", "#62bb46", "#1fb5c9"];

export const HEAT = ramp(HEAT_STOPS);
export const PHASE = ramp(PHASE_STOPS);

/** Calls back when the page may have changed between light and dark, until the signal ends it. */
export function onThemeChange(changed: () => void, signal: AbortSignal): void {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", changed, { signal });
  const observer = new MutationObserver(changed);
  for (const target of [document.documentElement, document.body])
    if (target) observer.observe(target, { attributes: true });
  signal.addEventListener("abort", () => observer.disconnect());
}
