// The tree of a run, with the rank of each bond.

import type { TreeShape } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import { type Markup, node } from "./markup.ts";

const MOST_LEAVES = 400;

/** MCTDH is a star. */
function shapeOf({ tree, mctdh }: Partial<Result>): TreeShape[] | undefined {
  if (Array.isArray(tree?.shape)) return tree.shape;
  return mctdh?.groups?.map(({ modes, functions = mctdh.functions ?? "" }) => ({
    rank: [functions].flat().join("/"),
    of: [modes].flat(),
  }));
}

interface Placed {
  name?: string;
  rank?: string;
  column: number;
  depth: number;
  parent?: Placed;
}

/** Leaves take a column each, and a node stands over the middle of its children. */
function layOut(shape: TreeShape[]): Placed[] {
  const placed: Placed[] = [];
  let leaves = 0;
  const place = (member: TreeShape, depth: number, parent?: Placed): Placed => {
    const here: Placed = { column: leaves, depth, parent };
    placed.push(here);
    if (typeof member === "string") {
      leaves++;
      return Object.assign(here, { name: member });
    }
    if (leaves > MOST_LEAVES) return here;
    const children = (Array.isArray(member) ? member : member.of).map((child) => place(child, depth + 1, here));
    here.column = (children[0].column + children[children.length - 1].column) / 2;
    here.rank = Array.isArray(member) ? undefined : String(member.rank);
    return here;
  };
  place(shape, 0);
  return leaves > MOST_LEAVES ? [] : placed;
}

export function treeDrawing(result: Partial<Result>): { markup: Markup; wide: boolean } | undefined {
  const shape = shapeOf(result);
  const placed = shape?.length ? layOut(shape) : [];
  const names = placed.flatMap(({ name }) => name ?? []);
  if (names.length === 0) return undefined;
  const depth = Math.max(...placed.map(({ depth }) => depth));
  const longest = Math.min(12, Math.max(...names.map(({ length }) => length)));
  const [across, down] = [Math.max(30, 7 * longest + 6, 320 / names.length), Math.max(30, Math.min(64, 190 / depth))];
  const at = ({ column, depth }: Placed): number[] => [(column + 0.5) * across, 12 + depth * down];
  const bonds = placed.flatMap((here) => {
    if (!here.parent) return [];
    const [[x1, y1], [x2, y2]] = [at(here.parent), at(here)];
    const width = Math.min(7, 0.5 + 0.6 * Math.sqrt(Number.parseFloat(here.rank ?? "1") || 1));
    return node("line", { x1, y1, x2, y2, class: here.rank ? "bond" : "leg", "stroke-width": width });
  });
  const marks = placed.flatMap((here) => {
    const [x, y] = at(here);
    if (here.name) return node("text", { x, y: y + 13 }, [here.name.slice(0, longest)]);
    if (!here.rank) return node("circle", { cx: x, cy: y, r: 6, class: "root" });
    const width = Math.max(20, 7 * here.rank.length + 8);
    return [
      node("rect", { x: x - width / 2, y: y - 10, width, height: 20, rx: 10 }),
      node("text", { x, y: y + 4, class: "rank" }, [here.rank]),
    ];
  });
  const [width, height] = [names.length * across, 32 + depth * down];
  const ranks = placed.flatMap(({ rank }) => rank ?? []);
  const label = `A tree of ${names.join(", ")}, with the ranks ${ranks.join(", ")}`;
  const picture = node(
    "svg",
    {
      viewBox: `0 0 ${width} ${height}`,
      width,
      class: width < 1200 ? "tree fitted" : "tree",
      role: "img",
      "aria-label": label,
    },
    [...bonds, ...marks],
  );
  return {
    markup: node("div", {}, [
      node("div", { class: "scroll tall", tabindex: 0 }, [picture]),
      node("p", { class: "note" }, ["Each node shows the rank of the bond above it."]),
    ]),
    wide: width > 480,
  };
}
