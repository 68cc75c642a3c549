// <psi-tree>: a job that runs and moves in a page. See docs/web.md.

import { printError } from "../../formats/facts.ts";
import type { Job } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import { Engine, wasCancelled } from "../live/engine.ts";
import { LiveRun } from "../live/live-run.ts";
import type { Input, Outcome } from "../live/messages.ts";
import { isFinished } from "../results/shown.ts";
import { warningsOf } from "../results/words.ts";
import { Board } from "../views/board.ts";
import { button, element, setText, toDom } from "../views/dom.ts";
import { addStyles } from "../views/style.ts";
import style from "./element.css?raw";
import { sourceOf } from "./job-source.ts";
import { readSliders, sliderRow } from "./sliders.ts";
import { type Player, wantTurn } from "./turns.ts";

const SLIDING_MILLISECONDS = 250;

const wordsOf = (text: string | null): string[] | undefined => text?.match(/[^\s,]+/g) ?? undefined;

class PsiTree extends HTMLElement {
  static observedAttributes = [
    "src",
    "sliders",
    "modes",
    "views",
    "method",
    "tolerance",
    "levels",
    "until",
    "duration",
  ];

  readonly #engine = new Engine();
  readonly #title = element("div", { class: "title" });
  readonly #box = element("div");
  readonly #sliders = element("div", { class: "sliders" });
  readonly #notes = element("div", { role: "alert" });
  readonly #status = element("span", { class: "status" });
  readonly #fingerprint = element("span", { class: "fingerprint", title: "The fingerprint of the result" });
  readonly #button = button("Cancel", () => (this.#busy ? this.cancel() : this.#restart()), { hidden: "" });
  readonly #player: Player = { grant: (threads) => this.#granted(threads) };
  readonly #observer = new IntersectionObserver((entries) => {
    this.#onScreen = entries[entries.length - 1].isIntersecting;
    this.#settle();
  });
  readonly #onVisibility = (): void => this.#settle();
  #board: Board | undefined;
  #job: Job | string | undefined;
  #source: Promise<Omit<Input, "options">> | undefined;
  #set: Record<string, string> = {};
  #run: LiveRun | undefined;
  #sliding = 0;
  #onScreen = false;
  #started = false;
  /** A run is wanted, or under way. */
  #busy = false;

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" });
    addStyles(root, style);
    const footer = element("footer", {}, this.#button, this.#status, this.#fingerprint);
    root.append(element("div", { class: "whole" }, this.#title, this.#sliders, this.#box, this.#notes, footer));
    // A job that was set before this class was defined would hide the accessor.
    if (!Object.hasOwn(this, "job")) return;
    this.#job = this.job;
    Reflect.deleteProperty(this, "job");
  }

  /** A job, or its text. It takes the place of `src` and of what stands inside. */
  get job(): Job | string | undefined {
    return this.#job;
  }

  set job(job: Job | string | undefined) {
    this.#job = job;
    this.#reload();
  }

  /** Once the run has finished. */
  get result(): Result | undefined {
    const result = this.#run?.shown.result;
    return result && isFinished(result) ? result : undefined;
  }

  play(): void {
    this.#board?.movie.clock.play(true);
  }

  pause(): void {
    this.#board?.movie.clock.play(false);
  }

  /** Ends the calculation. What it has found stays on show. */
  cancel(): void {
    if (!this.#busy) return;
    this.#stopSliding();
    this.#engine.end();
    this.#run?.stop();
    this.#ended("Cancelled.", true);
  }

  connectedCallback(): void {
    const board = new Board();
    this.#board = board;
    board.movie.onMissing = () => this.#restart();
    board.movie.clock.play(!this.hasAttribute("paused") && !matchMedia("(prefers-reduced-motion: reduce)").matches);
    this.#box.replaceChildren(board.element);
    this.#observer.observe(this);
    document.addEventListener("visibilitychange", this.#onVisibility);
    this.#reload();
  }

  disconnectedCallback(): void {
    this.#stopSliding();
    this.#observer.disconnect();
    document.removeEventListener("visibilitychange", this.#onVisibility);
    this.#engine.end();
    this.#board?.destroy();
    this.#box.replaceChildren();
    this.#board = this.#run = this.#source = undefined;
    this.#onScreen = this.#busy = false;
    this.#settle();
  }

  attributeChangedCallback(_: string, before: string | null, after: string | null): void {
    if (before !== after) this.#reload();
  }

  #reload(): void {
    const board = this.#board;
    if (!board) return;
    const views = wordsOf(this.getAttribute("views"));
    board.wanted = (view, minor) => (views ? views.includes(view) || views.includes("all") : !minor);
    board.movie.modes = wordsOf(this.getAttribute("modes"));
    board.movie.clock.duration = Math.max(0, Number(this.getAttribute("duration"))) || undefined;
    board.movie.clock.position = 0;
    [this.#source, this.#set] = [undefined, {}];
    this.#sliders.replaceChildren();
    this.#restart();
  }

  #restart(): void {
    this.#stopSliding();
    this.#engine.cancel();
    this.#run?.stop();
    [this.#run, this.#busy, this.#started] = [new LiveRun(), true, false];
    this.#fingerprint.replaceChildren();
    this.#button.hidden = false;
    setText(this.#button, "Cancel");
    setText(this.#status, "Waiting");
    this.#settle();
  }

  #stopSliding(): void {
    clearTimeout(this.#sliding);
    this.#sliding = 0;
  }

  /** Off screen, it neither computes nor draws. */
  #settle(): void {
    const seen = this.#onScreen && !document.hidden;
    this.#board?.movie.clock.setVisible(seen);
    wantTurn(this.#player, seen && this.#busy);
  }

  #granted(threads: number): void {
    this.#engine.hold(threads === 0);
    const run = this.#run;
    if (threads === 0 || this.#started || !run) return;
    this.#started = true;
    this.#compute(run, threads).catch((error: Error) => {
      if (wasCancelled(error) || run !== this.#run) return;
      this.#engine.cancel();
      this.#source = undefined;
      this.#board?.show([]);
      this.#notes.replaceChildren(element("p", { class: "error" }, error.message));
      this.#ended("");
      this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
    });
  }

  async #compute(run: LiveRun, threads: number): Promise<void> {
    this.#engine.warm();
    this.#source ??= sourceOf(this, this.#job);
    const source = await this.#source;
    const board = this.#board;
    if (run !== this.#run || !this.#busy || !board) return;
    const [method, tolerance, until, levels] = ["method", "tolerance", "until", "levels"].map(
      (name) => this.getAttribute(name) ?? undefined,
    );
    const options = {
      method,
      tolerance,
      until,
      levels: levels === undefined ? undefined : Number(levels),
      set: this.#set,
    };
    const order = {
      input: { ...source, options },
      threads,
      modes: board.wanted("density", false) ? board.movie.modes : [],
    };
    const began = performance.now();
    const show = (): void => board.show([{ name: "", colour: 0, run: run.shown, modes: run.outline?.modes }]);
    const outcome = await new Promise<Outcome>((resolve, reject) => {
      this.#engine
        .run(order, (update) => {
          const changed = run.update(update);
          try {
            if (update.outline) this.#introduce(update.outline.job);
          } catch (error) {
            reject(error);
          }
          setText(this.#status, run.status);
          // After a slider has moved, the old film plays on until the new one reaches its time, if that is soon.
          const reached = (run.shown.film?.times.length ?? 0) > board.movie.clock.position;
          if (changed && run.begun && (reached || performance.now() > began + 500)) show();
        })
        .then(resolve, reject);
    });
    run.finish(outcome);
    show();
    const { result } = outcome;
    const [warnings, error] = [warningsOf(run.shown), printError(result, run.shown.display)];
    this.#notes.replaceChildren(...(warnings ? [toDom(warnings)] : []));
    setText(this.#fingerprint, result.fingerprint);
    this.#ended(error ? `${run.status}; error ${error}` : run.status);
    this.dispatchEvent(new CustomEvent("result", { detail: result, bubbles: true }));
  }

  #introduce({ title = "", parameters }: Job): void {
    setText(this.#title, title);
    this.#notes.replaceChildren();
    if (this.#sliders.childElementCount > 0) return;
    for (const slider of readSliders(this.getAttribute("sliders") ?? "", parameters)) {
      const row = sliderRow(slider, (quantity) => {
        this.#set = { ...this.#set, [slider.name]: quantity };
        // A run that began anew with every step of a drag would never show anything.
        this.#sliding ||= window.setTimeout(() => this.#restart(), this.#busy ? SLIDING_MILLISECONDS : 0);
      });
      this.#sliders.append(row);
    }
  }

  #ended(status: string, again = false): void {
    this.#busy = false;
    this.#button.hidden = !again;
    setText(this.#button, "Run again");
    setText(this.#status, status);
    this.#settle();
  }
}

if (!customElements.get("psi-tree")) customElements.define("psi-tree", PsiTree);
