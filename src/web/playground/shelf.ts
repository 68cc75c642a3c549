// The runs of the present job, laid over each other, and all that is said of the chosen one.

import pkg from "../../../package.json" with { type: "json" };
import type { LiveRun } from "../live/live-run.ts";
import type { Input } from "../live/messages.ts";
import type { Markup } from "../results/markup.ts";
import { isFinished } from "../results/shown.ts";
import { factList, paperList, warningsOf } from "../results/words.ts";
import { Board } from "../views/board.ts";
import { colourOf } from "../views/colours.ts";
import { button, element, setText, swatch, toDom } from "../views/dom.ts";
import { comparisonOf } from "./comparison.ts";

export interface Item {
  name: string;
  colour: number;
  input: Input;
  live: LiveRun;
  hidden?: boolean;
}

/** The oldest gives way. */
const MOST_RUNS = 8;
/** Films are large, so only the latest runs keep theirs. */
const MOST_FILMS = 3;

const panel = (title: string, content: Markup | undefined, id: string): HTMLElement[] =>
  content ? [element("section", { class: "panel", id }, element("h2", {}, title), toDom(content))] : [];

export class Shelf {
  readonly board = new Board();
  current: Item | undefined;
  #items: Item[] = [];
  readonly #title = element("h1");
  readonly #chips = element("div", { class: "chips", role: "group", "aria-label": "Runs" });
  readonly #above = element("div", { class: "stack" });
  readonly #below = element("div", { class: "board" });

  constructor(
    parent: HTMLElement,
    readonly onChange: () => void,
  ) {
    parent.append(
      element("div", { class: "heading" }, this.#title, this.#chips),
      this.#above,
      this.board.element,
      this.#below,
    );
  }

  clear(): void {
    this.#items = [];
    this.current = undefined;
    this.board.movie.modes = undefined;
    this.refresh();
  }

  add(name: string, input: Input, live: LiveRun): Item {
    // The same input gives the same bits, so it would only hide the earlier run.
    const key = (other: Input): string =>
      JSON.stringify(other, (_, value) => (value instanceof Uint8Array ? value.length : value));
    this.#items = this.#items
      .filter((item) => item.live.shown.result.fingerprint && key(item.input) !== key(input))
      .slice(1 - MOST_RUNS);
    for (const { live } of this.#items.slice(0, 1 - MOST_FILMS)) live.shown.film = live.shown.stages = undefined;
    let colour = 0;
    while (this.#items.some((item) => item.colour === colour)) colour++;
    this.current = { name, colour, input, live };
    this.#items.push(this.current);
    this.rename(this.current, name);
    return this.current;
  }

  rename(item: Item, name: string): void {
    item.name = name;
    for (let count = 2; this.#items.some((other) => other !== item && other.name === item.name); count++)
      item.name = `${name} (${count})`;
    this.refresh();
  }

  remove(item: Item): void {
    this.#items = this.#items.filter((other) => other !== item);
    if (this.current === item) this.current = this.#items.at(-1);
    this.refresh();
  }

  /** Only the plots. */
  draw(): void {
    const drawn = this.#items.filter(({ hidden, live }) => !hidden && live.begun);
    const entries = drawn.map(({ name, colour, live }) => ({
      name,
      colour,
      run: live.shown,
      modes: live.outline?.modes,
    }));
    this.board.show(entries, entries[drawn.indexOf(this.current as Item)]);
    setText(this.#title, this.current?.live.outline?.job.title ?? this.current?.input.files[0].name ?? "");
  }

  #chip(item: Item, index: number): HTMLElement {
    const shown = element("input", {
      type: "checkbox",
      "aria-label": `Show ${item.name}`,
      "data-key": `show ${index}`,
    });
    shown.checked = !item.hidden;
    shown.addEventListener("change", () => {
      item.hidden = !shown.checked;
      if (item.hidden && item === this.current) this.current = this.#items.findLast(({ hidden }) => !hidden) ?? item;
      this.refresh();
    });
    const choose = button(
      item.name,
      () => {
        [this.current, item.hidden] = [item, false];
        this.refresh();
      },
      { "aria-pressed": String(item === this.current), "data-key": `choose ${index}` },
    );
    choose.prepend(swatch(colourOf(item.colour)));
    const remove = button("×", () => this.remove(item), { "aria-label": `Remove ${item.name}`, "data-key": "remove" });
    return element("span", { class: "chip" }, shown, choose, remove);
  }

  refresh(): void {
    this.draw();
    const focused = this.#chips.querySelector(":focus")?.getAttribute("data-key");
    this.#chips.replaceChildren(
      ...(this.#items.length > 1 ? this.#items.map((item, index) => this.#chip(item, index)) : []),
    );
    this.#chips.querySelector<HTMLElement>(`[data-key="${focused}"]`)?.focus();
    const run = this.current?.live.shown;
    const warnings = run && warningsOf(run);
    const comparison = comparisonOf(this.#items.filter(({ hidden }) => !hidden));
    this.#above.replaceChildren(
      ...(warnings ? [toDom(warnings)] : []),
      ...panel("Comparison", comparison, "comparison"),
    );
    this.#below.replaceChildren(
      ...(run && isFinished(run.result)
        ? [
            ...panel("Result", factList(run.result, run, pkg.version), "facts"),
            ...panel("Papers to cite", paperList(run.result), "papers"),
          ]
        : []),
    );
    this.onChange();
  }
}
