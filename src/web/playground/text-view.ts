// CodeMirror, with a state for each file. It is most of the playground's code, so the first run does not wait for it.

import { yaml } from "@codemirror/lang-yaml";
import { syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, Prec, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
import type { InputFile } from "../live/messages.ts";

export class TextView {
  readonly #view: EditorView;
  readonly #states = new WeakMap<InputFile, EditorState>();
  #file: InputFile | undefined;

  constructor(
    parent: HTMLElement,
    readonly on: { edit(): void; run(): void },
  ) {
    this.#view = new EditorView({ parent });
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

  /** Undefined if the file has never been open. */
  textOf(file: InputFile): Text | undefined {
    return (file === this.#file ? this.#view.state : this.#states.get(file))?.doc;
  }

  #span(line: number): { from: number; to: number } {
    const { doc } = this.#view.state;
    const { from, to, text } = doc.line(Math.max(1, Math.min(doc.lines, line)));
    return { from: from + Math.max(0, text.search(/\S/)), to };
  }

  show(file: InputFile, mark?: { line: number; message: string }): void {
    if (file !== this.#file) {
      if (this.#file) this.#states.set(this.#file, this.#view.state);
      this.#file = file;
      this.#view.setState(this.#states.get(file) ?? this.#stateOf(file));
    }
    const marks = mark ? [{ ...this.#span(mark.line), severity: "error" as const, message: mark.message }] : [];
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  goTo(line: number): void {
    const { from } = this.#span(line);
    this.#view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: "center" }) });
    this.#view.focus();
  }
}
