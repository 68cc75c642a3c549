// The files of a job, each on a tab, with errors marked on their lines.

import type { InputError } from "../../model/errors.ts";
import type { InputFile } from "../live/messages.ts";
import { button, element } from "../views/dom.ts";
import type { TextView } from "./text-view.ts";

export type Fault = Pick<InputError, "message"> & Partial<Pick<InputError, "reason" | "file" | "line">>;

export class Editor {
  #view: TextView | undefined;
  #tabs: { file: InputFile; tab: HTMLElement }[] = [];
  #open = 0;
  #fault: Fault | undefined;

  constructor(readonly bar: HTMLElement) {}

  /** Until then, the files are held but not shown. */
  async mount(parent: HTMLElement, on: TextView["on"]): Promise<void> {
    const { TextView } = await import("./text-view.ts");
    await new Promise((resolve) => setTimeout(resolve));
    this.#view = new TextView(parent, on);
    await new Promise((resolve) => setTimeout(resolve));
    this.#draw();
  }

  get files(): InputFile[] {
    return this.#tabs.map(({ file }) =>
      typeof file.content === "string" ? { ...file, content: String(this.#view?.textOf(file) ?? file.content) } : file,
    );
  }

  load(files: readonly InputFile[]): void {
    this.#tabs = files.map((file, index) => {
      const tab = button("", () => {
        this.#open = index;
        this.#draw();
      });
      tab.append(element("bdi", {}, file.name));
      return { file: { ...file }, tab };
    });
    this.bar.replaceChildren(...this.#tabs.map(({ tab }) => tab));
    this.#open = 0;
    this.mark(undefined);
  }

  get #faulty(): number {
    const named = this.#fault?.file;
    return this.#tabs.findIndex(({ file }) => named === file.name || named?.endsWith(`/${file.name}`));
  }

  #draw(): void {
    if (this.#tabs.length === 0) return;
    for (const [index, { tab }] of this.#tabs.entries()) {
      tab.setAttribute("aria-pressed", String(index === this.#open));
      tab.classList.toggle("faulty", index === this.#faulty);
    }
    const { line, reason, message = "" } = this.#fault ?? {};
    const mark = line !== undefined && this.#faulty === this.#open ? { line, message: reason ?? message } : undefined;
    this.#view?.show(this.#tabs[this.#open].file, mark);
  }

  mark(fault: Fault | undefined): void {
    this.#fault = fault;
    this.#draw();
  }

  /** Puts the cursor on the line of the marked error. */
  reveal(): void {
    if (this.#faulty < 0) return;
    this.#open = this.#faulty;
    this.#draw();
    this.#view?.goTo(this.#fault?.line ?? 1);
  }
}
