// The diagram of levels: a column for each run, or for each J of a single run.

import uPlot from "uplot";
import type { DisplayUnit } from "../../formats/display.ts";
import { lowestOf } from "../../formats/level-table.ts";
import type { Level } from "../../model/result.ts";
import { Axes, canvasFont, painting } from "./axes.ts";
import { colourOf } from "./colours.ts";

interface Column {
  name: string;
  colour: number;
  levels: readonly Level[];
}

function byRotation({ levels, ...column }: Column): Column[] {
  const all = [...new Set(levels.map(({ J }) => J))].sort((a, b) => a - b);
  if (all.length < 2) return [{ ...column, name: "", levels }];
  const name = (J: number): string => (all.length > 6 ? String(J) : `J = ${J}`);
  return all.map((J) => ({ ...column, name: name(J), levels: levels.filter((level) => level.J === J) }));
}

export class LevelDiagram {
  readonly axes = new Axes();
  readonly element = this.axes.element;

  show(runs: readonly Column[], unit: DisplayUnit): void {
    const columns = runs.length === 1 ? byRotation(runs[0]) : runs;
    // One zero for all, so that a method's error in the ground state shows too.
    const zero = Math.min(...runs.map(({ levels }) => lowestOf(levels).energy));
    const above = ({ energy }: Level): number => (energy - zero) * unit.scale;
    const top = Math.max(...runs.map(({ levels }) => above(levels[levels.length - 1]))) || 1;
    this.element.classList.add("high");
    this.element.setAttribute("role", "img");
    this.element.setAttribute("aria-label", "A diagram of the levels in the table");
    const across = { name: runs.length > 1 ? "run" : columns.length > 1 ? "J" : "" };
    const paint = (plot: uPlot): void =>
      painting(plot, (context) => {
        const ratio = uPlot.pxRatio;
        const width = plot.bbox.width / columns.length;
        const labelled = width > 130 * ratio;
        const length = labelled ? Math.min(0.42 * width, 150 * ratio) : 0.76 * width;
        Object.assign(context, {
          font: canvasFont(11),
          textAlign: "left",
          textBaseline: "middle",
          lineWidth: 1.5 * ratio,
        });
        for (const [index, { levels, colour }] of columns.entries()) {
          const left = plot.bbox.left + (index + (columns.length === 1 ? 0.06 : 0.12)) * width;
          // Levels that are too close for a line of text each share one.
          const lines: { y: number; labels: string[] }[] = [];
          for (const level of levels) {
            const y = plot.valToPos(above(level), "y", true);
            context.strokeStyle = level.spurious ? this.axes.faint(35) : colourOf(colour);
            context.beginPath();
            context.moveTo(left, y);
            context.lineTo(left + length, y);
            context.stroke();
            if (!((lines.at(-1)?.y ?? Infinity) - y < 12 * ratio)) lines.push({ y, labels: [] });
            if (level.label) lines[lines.length - 1].labels.push(level.label);
          }
          context.fillStyle = this.axes.faint(80);
          const room = 0.88 * width - length - 8 * ratio;
          for (const { y, labels } of labelled ? lines : []) {
            const text = (count: number): string =>
              labels.slice(0, count).join(",  ") + (count < labels.length ? `  and ${labels.length - count} more` : "");
            let count = Math.min(labels.length, 6);
            while (count > 0 && context.measureText(text(count)).width > room) count--;
            if (count > 0) context.fillText(text(count), left + length + 6 * ratio, y);
          }
        }
      });
    this.axes.draw(
      {
        scales: { x: { time: false, range: [0, columns.length] }, y: { range: [-0.04 * top, 1.04 * top] } },
        axes: [
          this.axes.axis(across, "x", {
            show: columns.length > 1,
            grid: { show: false },
            splits: columns.map((_, index) => index + 0.5),
            values: columns.map(({ name }, index) => (index % Math.ceil(columns.length / 16) ? "" : name)),
          }),
          this.axes.axis({ name: "energy above the lowest level", unit: unit.name }, "y", { grid: { show: false } }),
        ],
        series: [{}, { paths: () => null, points: { show: false } }],
        cursor: { show: false },
        hooks: { draw: [paint] },
      },
      [
        [0, columns.length],
        [0, top],
      ],
    );
  }
}
