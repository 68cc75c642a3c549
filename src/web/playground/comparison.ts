import { comparisonNote, comparisonRows } from "../../formats/comparison.ts";
import { comparison } from "../../run/comparison.ts";
import { type Markup, node, table } from "../results/markup.ts";
import { isFinished } from "../results/shown.ts";
import type { Item } from "./shelf.ts";

const filesOf = ({ input }: Item): string => JSON.stringify(input.files);

/** Of the finished runs whose files are those of the latest: runs from before an edit are of another job. */
export function comparisonOf(items: readonly Item[]): Markup | undefined {
  const finished = items.filter(({ live }) => isFinished(live.shown.result));
  if (finished.length < 2) return undefined;
  const latest = filesOf(finished[finished.length - 1]);
  const runs = finished.flatMap((item) => {
    const { result, seconds = 0, display } = item.live.shown;
    return isFinished(result) && filesOf(item) === latest ? [{ name: item.name, result, seconds, display }] : [];
  });
  const found = runs.length > 1 && comparison(runs);
  if (!found) return undefined;
  const names = runs.map(({ name }) => name);
  return node("div", {}, [
    table(comparisonRows(found, runs[0].display, names), "Comparison"),
    node("p", { class: "note" }, [comparisonNote(found, names[found.reference])]),
  ]);
}
