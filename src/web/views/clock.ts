// The play button and the time slider of a film that may still be growing.

import type { DisplayUnit } from "../../formats/display.ts";
import type { Film } from "../results/film.ts";
import { button, element, setText } from "./dom.ts";

/** Seconds for a whole film, unless that would take more stills a second than a screen shows. */
const DURATION = 12;
const [LEAST_RATE, MOST_RATE] = [4, 60];
/** Seconds for which the last still stands before the film starts again. */
const REST = 0.8;

export class Clock {
  readonly #button = button("Play", () => this.play(!this.playing), { class: "play" });
  readonly #slider = element("input", { type: "range", min: 0, max: 0, value: 0, "aria-label": "Time" });
  readonly #text = element("span", { class: "time" });
  readonly element = element("div", { class: "clock" }, this.#button, this.#slider, this.#text);
  /** Seconds for a whole film, if the author has a wish. */
  duration: number | undefined;
  playing = false;
  /** In stills, with a fraction. */
  position = 0;
  #film: Film | undefined;
  #unit: DisplayUnit = { name: "", scale: 1 };
  #visible = true;
  #stale = false;
  #request = 0;
  #then = 0;
  #rested = 0;

  constructor(readonly onMove: () => void) {
    this.#slider.addEventListener("input", () => {
      this.position = this.#slider.valueAsNumber;
      this.play(false);
    });
  }

  /** In atomic units. */
  get time(): number | undefined {
    const times = this.#film?.times ?? [];
    const [before, after] = [times[Math.floor(this.position)], times[Math.ceil(this.position)]];
    return before === undefined ? undefined : before + (this.position % 1) * ((after ?? before) - before);
  }

  load(film: Film | undefined, unit: DisplayUnit): void {
    [this.#film, this.#unit] = [film, unit];
    const length = Math.max(film?.length ?? 0, film?.times.length ?? 0);
    this.element.hidden = length < 2;
    if (this.#slider.max !== String(length - 1)) this.#slider.max = String(length - 1);
    this.#moved();
  }

  play(playing: boolean): void {
    this.playing = playing;
    this.#then = 0;
    if (!playing) this.position = Math.round(this.position);
    setText(this.#button, playing ? "Pause" : "Play");
    this.#button.classList.toggle("playing", playing);
    this.#moved();
  }

  setVisible(visible: boolean): void {
    this.#visible = visible;
    this.#schedule();
  }

  /** All drawing is done in animation frames, however often the film grows. */
  #schedule(): void {
    if (this.#visible && this.#film && (this.#stale || (this.playing && !this.element.hidden))) {
      this.#request ||= requestAnimationFrame((now) => this.#tick(now));
      return;
    }
    cancelAnimationFrame(this.#request);
    this.#request = this.#then = 0;
  }

  #advance(seconds: number): void {
    const { times = [], length = Infinity } = this.#film ?? {};
    const whole = length < Infinity ? length : 300;
    const rate = this.duration ? whole / this.duration : Math.max(LEAST_RATE, Math.min(MOST_RATE, whole / DURATION));
    const ahead = times.length - 1 - this.position;
    // Behind a run that is slower than the film, it eases off rather than stop and go.
    this.position += seconds * (times.length < length ? Math.min(rate, 3 * ahead) : rate);
    this.#rested = ahead <= 0 && times.length >= length ? this.#rested + seconds : 0;
    if (this.#rested > REST) this.position = 0;
  }

  #tick(now: number): void {
    if (this.playing && this.#then) this.#advance(Math.min(0.1, (now - this.#then) / 1000));
    this.#label();
    [this.#request, this.#then, this.#stale] = [0, now, false];
    this.#schedule();
    this.onMove();
  }

  #label(): void {
    const times = this.#film?.times ?? [];
    if (times.length === 0) return;
    this.position = Math.max(0, Math.min(times.length - 1, this.position));
    const index = Math.round(this.position);
    const { name, scale } = this.#unit;
    const decimals = Math.max(0, Math.min(8, 1 - Math.floor(Math.log10((times[1] - times[0]) * scale || 1))));
    const text = `${(times[index] * scale).toFixed(decimals)} ${name}`;
    if (this.#slider.valueAsNumber !== index) this.#slider.valueAsNumber = index;
    if (this.#text.textContent !== text) this.#slider.setAttribute("aria-valuetext", text);
    setText(this.#text, text);
  }

  #moved(): void {
    this.#label();
    this.#stale = true;
    this.#schedule();
  }
}
