// The files of a job, each on a tab, with errors marked on their lines.

import { yaml } from "@codemirror/lang-yaml";
import { syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, Prec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
import type { InputError } from "../../model/errors.ts";
import type { InputFile } from "../live/messages.ts";
import { button, element } from "../views/dom.ts";

export type Fault = Pick<InputError, "message"> & Partial<Pick<InputError, "reason" | "file" | "line">>;

export class Editor {
  readonly #view: EditorView;
  #tabs: { file: InputFile; state: EditorState; button: HTMLElement }[] = [];
  #open = 0;
  #fault: Fault | undefined;

  constructor(
    readonly bar: HTMLElement,
    parent: HTMLElement,
    readonly on: { edit(): void; run(): void },
  ) {
    this.#view = new EditorView({ parent });
  }

  get files(): InputFile[] {
    return this.#tabs.map(({ file, state }, index) =>
      typeof file.content === "string"
        ? { name: file.name, content: (index === this.#open ? this.#view.state : state).doc.toString() }
        : file,
    );
  }

  #stateOf({ name, content }: InputFile): EditorState {
    const run = (): boolean => {
      this.on.run();
      return true;
    };
    return EditorState.create({
      doc: typeof content === "string" ? content : `(${content.length} bytes that are not text)`,
      extensions: [
        minimalSetup,
        lintGutter(),
        lineNumbers(),
        /\.(ya?ml|json)$/i.test(name) ? [yaml(), syntaxHighlighting(classHighlighter)] : [],
        Prec.high(keymap.of([{ key: "Mod-Enter", run }])),
        EditorState.readOnly.of(typeof content !== "string"),
        EditorView.contentAttributes.of({ "aria-label": `The text of ${name}` }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && this.on.edit()),
      ],
    });
  }

  load(files: readonly InputFile[]): void {
    this.#tabs = files.map((file, index) => ({
      file,
      state: this.#stateOf(file),
      button: button("", () => this.#turnTo(index), { "aria-pressed": String(index === 0) }),
    }));
    for (const { file, button } of this.#tabs) button.append(element("bdi", {}, file.name));
    this.bar.replaceChildren(...this.#tabs.map(({ button }) => button));
    [this.#open, this.#fault] = [0, undefined];
    this.#view.setState(this.#tabs[0].state);
  }

  #turnTo(index: number): void {
    this.#tabs[this.#open].state = this.#view.state;
    this.#open = index;
    this.#view.setState(this.#tabs[index].state);
    for (const [other, { button }] of this.#tabs.entries())
      button.setAttribute("aria-pressed", String(other === index));
    this.mark(this.#fault);
  }

  #tabOf(fault?: Fault): number {
    return this.#tabs.findIndex(({ file }) => fault?.file === file.name || fault?.file?.endsWith(`/${file.name}`));
  }

  #lineOf(line: number): { from: number; to: number } {
    const { doc } = this.#view.state;
    const { from, to, text } = doc.line(Math.max(1, Math.min(doc.lines, line)));
    return { from: from + Math.max(0, text.search(/\S/)), to };
  }

  mark(fault: Fault | undefined): void {
    this.#fault = fault;
    const tab = this.#tabOf(fault);
    for (const [index, { button }] of this.#tabs.entries()) button.classList.toggle("faulty", index === tab);
    const marks =
      fault?.line !== undefined && tab === this.#open
        ? [{ ...this.#lineOf(fault.line), severity: "error" as const, message: fault.reason ?? fault.message }]
        : [];
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  /** Puts the cursor on the line of the marked error. */
  reveal(): void {
    const tab = this.#tabOf(this.#fault);
    if (tab < 0) return;
    this.#turnTo(tab);
    const { from } = this.#lineOf(this.#fault?.line ?? 1);
    this.#view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: "center" }) });
    this.#view.focus();
  }
}
