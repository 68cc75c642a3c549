// All the views of one run, or of several laid over each other. The element, the playground and the report each have one.

import { type Chart, overlaid } from "../results/chart.ts";
import { chartsOf, spectrumCurve } from "../results/fields.ts";
import type { Shown, Stage } from "../results/shown.ts";
import { treeDrawing } from "../results/tree-drawing.ts";
import { type Section, tablesOf } from "../results/words.ts";
import { onThemeChange } from "./colours.ts";
import { element, setText, toDom } from "./dom.ts";
import { LevelDiagram } from "./levels.ts";
import { Lines } from "./lines.ts";
import { Movie } from "./movie.ts";

interface Entry {
  name: string;
  colour: number;
  run: Shown;
  /** Of the model, for the choice of densities. */
  modes?: readonly string[];
}

interface Panel {
  figure: HTMLElement;
  caption: HTMLElement;
  view?: Lines | LevelDiagram;
  /** What it was last drawn from. */
  source?: string;
}

/** Milliseconds between drawings of a run that is under way. */
const PAUSE = 150;

export class Board {
  readonly element = element("div", { class: "board" });
  readonly movie = new Movie((time) => this.#follow(time));
  /** Whether a view is wanted, by its name. */
  wanted: (view: string, minor: boolean) => boolean = () => true;
  readonly #panels = new Map<string, Panel>();
  readonly #end = new AbortController();
  #entries: readonly Entry[] = [];
  #current: Entry | undefined;
  #stage: Stage | undefined;
  /** Each is a task of its own, so that a dozen plots never hold up a frame. */
  #chores: (() => void)[] = [];
  #stale = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    onThemeChange(() => {
      this.movie.recolour();
      for (const { view } of this.#panels.values()) view?.axes.recolour();
    }, this.#end.signal);
  }

  /** The film, the tables and the units are those of `current`. It is cheap to call often. */
  show(entries: readonly Entry[], current = entries.at(-1)): void {
    [this.#entries, this.#current, this.#stale] = [entries, current, true];
    const filmed = current?.run.film !== undefined && this.wanted("density", false);
    if (!filmed) this.movie.element.remove();
    else if (this.movie.element.parentNode !== this.element) this.element.prepend(this.movie.element);
    this.movie.show(filmed ? current.run : undefined, current?.modes);
    this.element.setAttribute("aria-busy", "true");
    this.#timer ??= setTimeout(() => this.#work());
  }

  #work(): void {
    this.#timer = undefined;
    if (this.#chores.length === 0 && !this.#stale) {
      this.element.removeAttribute("aria-busy");
      return;
    }
    try {
      (this.#chores.shift() ?? (() => this.#plan()))();
    } finally {
      this.#timer = setTimeout(() => this.#work(), this.#chores.length > 0 ? 0 : PAUSE);
    }
  }

  #panel(id: string, title: string): Panel {
    let panel = this.#panels.get(id);
    if (!panel) {
      const caption = element("figcaption");
      panel = { caption, figure: element("figure", { class: "panel", "data-view": id }, caption) };
      this.#panels.set(id, panel);
    }
    setText(panel.caption, title);
    return panel;
  }

  #plan(): void {
    this.#stale = false;
    const [entries, current] = [this.#entries, this.#current];
    const order: Panel[] = [];
    const add = (id: string, title: string, minor: boolean, draw: (panel: Panel) => void): void => {
      if (!this.wanted(id.split(":")[0], minor)) return;
      const panel = this.#panel(id, title);
      order.push(panel);
      this.#chores.push(() => draw(panel));
    };
    const addSection = ({ id, title, markup, wide = false }: Section, minor: boolean): void =>
      add(id, title, minor, (panel) => {
        const source = JSON.stringify(markup);
        if (source !== panel.source) panel.figure.replaceChildren(panel.caption, toDom(markup));
        panel.source = source;
        panel.figure.classList.toggle("wide", wide);
      });
    if (current) {
      const { display, result } = current.run;
      const columns = entries.flatMap(({ run: { result }, ...entry }) =>
        result.levels?.length ? { ...entry, levels: result.levels } : [],
      );
      if (columns.some(({ levels }) => levels.length > 1))
        add("levels", "Levels", false, (panel) => this.#mount(panel, LevelDiagram).show(columns, display.level));
      const charts = overlaid(entries.map((entry) => ({ ...entry, charts: chartsOf(entry.run, display) })));
      for (const section of tablesOf(result, display)) addSection(section, false);
      for (const chart of charts)
        add(chart.id, chart.title, chart.minor ?? false, (panel) =>
          this.#mount(panel, Lines).show(this.#sharpening(chart)),
        );
      const tree = treeDrawing(result);
      if (tree) addSection({ id: "tree", title: "Tree and ranks", ...tree }, true);
    }
    for (const [id, panel] of this.#panels) {
      if (order.includes(panel)) continue;
      panel.view?.axes.destroy();
      panel.figure.remove();
      this.#panels.delete(id);
    }
    // Only what is out of place moves, since moving a node takes the focus from it.
    let next: Element | null = null;
    for (const { figure } of order.reverse()) {
      if (figure.parentNode !== this.element || figure.nextElementSibling !== next)
        this.element.insertBefore(figure, next);
      next = figure;
    }
  }

  #mount<View extends Lines | LevelDiagram>(panel: Panel, Kind: new () => View): View {
    if (panel.view instanceof Kind) return panel.view;
    const view = new Kind();
    panel.view = view;
    panel.figure.append(view.element);
    return view;
  }

  /** The spectrum that was known at the film's time, if there is a film and no other run to crowd the plot. */
  #stageNow(): Stage | undefined {
    const { time } = this.movie.clock;
    const stages = this.#entries.length === 1 ? this.#entries[0].run.stages : undefined;
    return time === undefined ? undefined : (stages?.findLast((stage) => stage.time <= time) ?? stages?.[0]);
  }

  #stageCurve(stage: Stage, { display }: Shown): Chart["curves"][0] {
    return { ...spectrumCurve(stage, display), name: "up to the time shown", style: "area", colour: 1 };
  }

  #sharpening(chart: Chart): Chart {
    if (chart.id !== "spectrum" || !this.#current) return chart;
    this.#stage = this.#stageNow();
    if (!this.#stage) return chart;
    return {
      ...chart,
      curves: [{ ...chart.curves[0], name: "whole run" }, this.#stageCurve(this.#stage, this.#current.run)],
    };
  }

  #follow(time: number | undefined): void {
    const run = this.#current?.run;
    if (!run || time === undefined) return;
    for (const { view } of this.#panels.values()) if (view instanceof Lines) view.mark(time * run.display.time.scale);
    const [stage, view] = [this.#stageNow(), this.#panels.get("spectrum")?.view];
    if (!stage || !this.#stage || stage === this.#stage || !(view instanceof Lines)) return;
    this.#stage = stage;
    view.replaceLast(this.#stageCurve(stage, run));
  }

  destroy(): void {
    this.#end.abort();
    this.show([]);
    clearTimeout(this.#timer);
    this.#chores = [];
    this.#plan();
  }
}
