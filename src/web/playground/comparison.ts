import type { Markup } from "../results/markup.ts";
import type { Item } from "./shelf.ts";

export function comparisonOf(_: readonly Item[]): Markup | undefined {
  return undefined;
}
