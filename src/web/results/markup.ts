// Markup as plain data. A page turns it into nodes and the report into text; either way, a string stays text.

export type Markup = string | { tag: string; attributes: Record<string, string | number>; children: Markup[] };

export const node = (
  tag: string,
  attributes: Record<string, string | number> = {},
  children: readonly (Markup | false | undefined)[] = [],
): Markup => ({ tag, attributes, children: children.filter((child) => child !== false && child !== undefined) });

export const escaped = (text: string): string => text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);

export function printMarkup(markup: Markup): string {
  if (typeof markup === "string") return escaped(markup);
  const { tag, attributes, children } = markup;
  const keys = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(String(value))}"`);
  return `<${tag}${keys.join("")}>${children.map(printMarkup).join("")}</${tag}>`;
}

const MOST_ROWS = 300;

/** From a title row and the others. Empty columns are left out, and those of numbers stand to the right. */
export function table([head, ...all]: readonly (readonly string[])[], name: string): Markup {
  const rows = all.slice(0, MOST_ROWS);
  const columns = [...head.keys()].filter((column) => rows.some((row) => row[column]));
  const numeric = head.map((_, column) => rows.every((row) => !Number.isNaN(Number(row[column] ?? ""))));
  const line = (tag: string, row: readonly string[]): Markup =>
    node(
      "tr",
      {},
      columns.map((column) => node(tag, numeric[column] ? { class: "number" } : {}, [row[column]])),
    );
  return node("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": name }, [
    node("table", {}, [
      node("thead", {}, [line("th", head)]),
      node(
        "tbody",
        {},
        rows.map((row) => line("td", row)),
      ),
    ]),
    all.length > rows.length &&
      node("p", { class: "note" }, [`and ${all.length - rows.length} more in the result files`]),
  ]);
}
