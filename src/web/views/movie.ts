// A film of densities: the picture, the choice of modes, and the clock.

import type { Layers, Reel } from "../results/film.ts";
import type { Shown } from "../results/shown.ts";
import { Clock } from "./clock.ts";
import { element } from "./dom.ts";
import { DensityMap } from "./map.ts";
import { Profile } from "./profile.ts";
import type { Picture } from "./stage.ts";

const modesOf = ({ axes }: Reel): string[] => axes.map(({ mode }) => mode);

export class Movie {
  readonly clock = new Clock(() => this.#paint());
  readonly #selects = ["First mode", "Second mode"].map((name) => element("select", { "aria-label": name }));
  readonly #choice = element("span", { class: "choice" }, this.#selects[0], " and ", this.#selects[1]);
  readonly #box = element("div");
  readonly #key = element("div", { class: "legend" });
  readonly element = element(
    "figure",
    { class: "panel movie", "data-view": "density" },
    element("figcaption", {}, "Density", this.#choice),
    this.#box,
    this.#key,
    this.clock.element,
  );
  /** The modes that are wanted. Without them, the film's first density is shown. */
  modes: string[] | undefined;
  /** Called if the film lacks the modes that were chosen. Without it, only those that it has are offered. */
  onMissing: ((modes: string[]) => void) | undefined;
  #reel: Reel | undefined;
  #picture: Picture | undefined;
  #offered = "";
  /** For each still that has been looked at: the potential that holds there. */
  #potentials: (Layers | undefined)[] = [];
  #peak = 0;
  #run: Shown | undefined;
  #known: readonly string[] = [];

  constructor(readonly onTime: (time: number | undefined) => void) {
    for (const select of this.#selects) select.addEventListener("change", () => this.#choose(select));
  }

  #choose(changed: HTMLSelectElement): void {
    const chosen = [...new Set(this.#selects.flatMap(({ value }) => value || []))];
    const reels = this.#run?.film?.reels.map(modesOf) ?? [];
    const present = reels.some((modes) => modes.join() === chosen.join());
    this.modes = present || this.onMissing ? chosen : reels.find((modes) => modes.includes(changed.value));
    if (!present && this.onMissing) this.onMissing(chosen);
    else this.show(this.#run, this.#known);
  }

  #offer(reels: readonly Reel[], shown: string[]): void {
    const all = [...new Set([...reels.flatMap(modesOf), ...(this.onMissing ? this.#known : [])])];
    const offered = JSON.stringify([all, shown]);
    if (offered === this.#offered) return;
    this.#offered = offered;
    this.#choice.hidden = all.length < 2;
    for (const [index, select] of this.#selects.entries()) {
      select.replaceChildren(
        ...(index ? [new Option("no other", "")] : []),
        ...all.map((mode) => new Option(mode, mode)),
      );
      select.value = shown[index] ?? "";
    }
  }

  /** `known` are all the modes of the model. */
  show(run: Shown | undefined, known: readonly string[] = []): void {
    [this.#run, this.#known] = [run, known];
    const reels = run?.film?.reels ?? [];
    const reel = reels.find((one) => modesOf(one).join() === this.modes?.join()) ?? reels.at(0);
    if (reel !== this.#reel) {
      this.#picture?.axes.destroy();
      [this.#reel, this.#picture, this.#potentials, this.#peak] = [reel, undefined, [], 0];
    }
    if (run && reel && !this.#picture) {
      const { result, display } = run;
      const alone = known.length === 1 && reel.stills[0].phases !== undefined && !result.levels;
      const setting = {
        reel,
        display,
        names: reel.names ?? result.states ?? [],
        partial: known.length > reel.axes.length,
        energy: alone ? result.energy?.[0] : undefined,
      };
      this.#picture = reel.axes.length === 1 ? new Profile(setting) : new DensityMap(setting);
      const box = this.#picture.axes.element;
      box.classList.add(reel.axes.length === 1 ? "high" : "square");
      box.setAttribute("role", "img");
      box.setAttribute("aria-label", `The density along ${modesOf(reel).join(" and ")}`);
      this.#box.replaceChildren(box);
      this.#key.replaceChildren(...this.#picture.key);
    }
    if (reel) this.#offer(reels, modesOf(reel));
    for (const { potential, peak } of reel?.stills.slice(this.#potentials.length) ?? []) {
      this.#potentials.push(potential ?? this.#potentials.at(-1));
      this.#peak = Math.max(this.#peak, peak);
    }
    this.clock.load(reel && run?.film, run?.display.time ?? { name: "", scale: 1 });
  }

  #paint(): void {
    const { position, time } = this.clock;
    const last = this.#potentials.length - 1;
    const [index, next] = [Math.floor(position), Math.ceil(position)].map((at) => Math.min(at, last));
    const stills = this.#reel?.stills;
    if (!stills?.[index]) return;
    const [before, after] = [stills[index], stills[next]];
    this.#picture?.paint({ before, after, share: position % 1, potential: this.#potentials[index], peak: this.#peak });
    this.onTime(time);
  }

  recolour(): void {
    this.#picture?.axes.recolour();
  }
}
