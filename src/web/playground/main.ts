// The playground: ties its page, its editor and its runs together. See docs/web.md.

import { wasCancelled } from "../live/engine.ts";
import type { Verdict } from "../live/messages.ts";
import { isFinished } from "../results/shown.ts";
import { button, element, setText } from "../views/dom.ts";
import page from "../views/page.css?raw";
import { addStyles } from "../views/style.ts";
import type { Format } from "./download.ts";
import { Editor, type Fault } from "./editor.ts";
import { onDrop, rankOf, readFiles } from "./files.ts";
import { type Example, galleryOf, loadExamples } from "./gallery.ts";
import { type Draft, draftIn, fragmentOf, SETTINGS } from "./link.ts";
import style from "./playground.css?raw";
import { inputOf, Runs } from "./runs.ts";
import { Shelf } from "./shelf.ts";

const TYPING_MILLISECONDS = 400;
const HEAD_START_MILLISECONDS = 1000;
/** A run that nobody asked for, and that is not over by then, was misjudged. */
const UNASKED_MILLISECONDS = 10_000;

const part = <Kind extends HTMLElement = HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
const field = (name: string): HTMLInputElement => part<HTMLInputElement>(name);
const on = (id: string, type: string, act: (event: Event) => unknown): void =>
  part(id).addEventListener(type, (event) => void attempt(() => act(event)));

addStyles(document, page, style);

const editor = new Editor(part("tabs"));
const shelf = new Shelf(part("results"), showState);
const runs = new Runs(shelf, showState);
let typing: ReturnType<typeof setTimeout> | undefined;
/** What the status line says while nothing runs. */
let notice = "";

function draft(): Draft {
  const typed = SETTINGS.map((name) => [name, field(name).value.trim()]);
  return { files: editor.files, settings: Object.fromEntries(typed.filter(([, value]) => value)) };
}

function say(text: string): void {
  notice = text;
  showState();
}

function showState(): void {
  const { live } = runs;
  const done = shelf.current?.live.shown.result.fingerprint !== undefined;
  part<HTMLButtonElement>("cancel").disabled = !live;
  part<HTMLProgressElement>("progress").value = live?.progress.fraction ?? 0;
  for (const save of document.querySelectorAll<HTMLButtonElement>("[data-format]")) save.disabled = !done;
  setText(part("status"), live?.status ?? notice);
}

function showFault(fault?: Fault): void {
  editor.mark(fault);
  const jump = fault?.line === undefined ? [] : [" ", button("Show the line", () => editor.reveal())];
  part("message").replaceChildren(...(fault ? [element("p", { class: "error" }, fault.message, ...jump)] : []));
}

async function attempt(act: () => unknown): Promise<void> {
  try {
    await act();
  } catch (error) {
    if (!wasCancelled(error)) showFault(error as Error);
  }
}

function offerMethods(methods: readonly string[], chosen: string, automatic?: string): void {
  const options = [...new Set([...methods, chosen])].filter(Boolean).map((name) => new Option(name));
  part("method").replaceChildren(new Option(automatic ? `auto: ${automatic}` : "automatic", ""), ...options);
  field("method").value = chosen;
}

async function check(): Promise<Verdict | undefined> {
  const input = inputOf(draft());
  // The list of methods must not depend on one that refuses.
  const verdict = await runs.check({ ...input, options: { ...input.options, method: undefined } }).catch((error) => {
    if (wasCancelled(error) || !input.options.method) throw error;
  });
  if (verdict) offerMethods(verdict.methods, field("method").value, verdict.method);
  const own = input.options.method ? await runs.check(input) : verdict;
  return own ?? undefined;
}

/** The browser's history keeps the text, so Back and Reload lose nothing. */
function remember(): void {
  const present = draft();
  if (present.files.length > 0 && present.files.every(({ content }) => content.length < 2e6))
    history.replaceState(present, "");
}

function edited(): void {
  clearTimeout(typing);
  typing = setTimeout(() => {
    remember();
    // The address holds the job as it was.
    history.replaceState(history.state, "", location.pathname + location.search);
    void attempt(() => check().then(() => showFault()));
  }, TYPING_MILLISECONDS);
}

async function run(input = inputOf(draft())): Promise<void> {
  showFault();
  say("");
  const finished = await runs.run(input);
  say(finished ? `Done: ${shelf.current?.live.status}` : "Cancelled.");
}

/** A job that the user did not choose just now runs only if it is small. */
async function open(given: Draft, chosen: boolean): Promise<void> {
  clearTimeout(typing);
  runs.cancel();
  shelf.clear();
  editor.load(given.files);
  offerMethods([], given.settings.method ?? "");
  for (const name of SETTINGS) field(name).value = given.settings[name] ?? "";
  showFault();
  say("");
  remember();
  if (chosen) {
    // The list of methods can wait until the run has had its first moments.
    typing = setTimeout(() => check().catch(() => {}), HEAD_START_MILLISECONDS);
    return run();
  }
  const verdict = await check();
  if (runs.live || shelf.current) return;
  if (!verdict?.small) {
    say(`This job may take long${verdict ? `, and needs at least ${verdict.memory}` : ""}. Press Run to start it.`);
    return;
  }
  const running = run();
  const { live } = runs;
  let late = false;
  setTimeout(() => {
    late = runs.live === live;
    if (late) runs.cancel();
  }, UNASKED_MILLISECONDS);
  await running;
  if (late) say("This job takes long. Press Run to see it to its end.");
}

function openNew(given: Draft, fragment = ""): Promise<void> {
  remember();
  history.pushState(null, "", location.pathname + location.search + fragment);
  return open(given, true);
}

async function take(dropped: readonly File[]): Promise<void> {
  const files = await readFiles(dropped);
  if (files.length === 0) return;
  const present = editor.files;
  const others = (all: typeof files): typeof files =>
    all.filter(({ name }) => !files.some((file) => file.name === name));
  // An input and its operator may come one after the other, in either order.
  const joins =
    present.length > 0 && rankOf(present[0]) === 3 && rankOf(files[0]) < 2 && part("message").hasChildNodes();
  if (joins || (rankOf(files[0]) === 0 && present.length > 0 && rankOf(present[0]) === 3))
    return openNew({ ...draft(), files: [...others(present), ...files] });
  const waiting = rankOf(files[0]) === 3 && present.every((file) => rankOf(file) === 0) ? others(present) : [];
  return openNew({ files: [...files, ...waiting], settings: {} });
}

const examples = loadExamples();
const draftOf = ({ name, content }: Example): Draft => ({ files: [{ name, content }], settings: {} });

async function arrive(): Promise<void> {
  try {
    const given: Draft | undefined = history.state?.files ? history.state : await draftIn(location.hash);
    if (given) return await open(given, false);
    const [all, name] = [await examples, new URLSearchParams(location.hash.slice(1)).get("example")];
    const example = all.find((example) => example.name === name);
    await open(draftOf(example ?? all[0]), !example);
  } finally {
    if (editor.files.length === 0) editor.load([{ name: "job.yaml", content: "" }]);
  }
}

async function compare(methods: readonly string[]): Promise<void> {
  const input = inputOf(draft());
  const refusals: string[] = [];
  shelf.clear();
  showFault();
  for (const method of methods) {
    const ended = await runs
      .run({ ...input, options: { ...input.options, method } }, false)
      .catch((error: Error) => refusals.push(`${method}: ${error.message}`));
    if (!ended) return say("Cancelled.");
  }
  say("Done.");
  if (refusals.length > 0) showFault({ message: refusals.join("\n") });
}

on("settings", "submit", (event) => {
  event.preventDefault();
  return run();
});
on("settings", "change", edited);
on("cancel", "click", () => runs.cancel());
on("open", "click", () => part("chooser").click());
on("chooser", "change", () => {
  const files = [...(field("chooser").files ?? [])];
  field("chooser").value = "";
  return take(files);
});
onDrop((files) => void attempt(() => take(files)));
on("examples", "click", async () => {
  const cards = galleryOf(await examples, (example) => {
    part<HTMLDialogElement>("gallery").close();
    void attempt(() => openNew(draftOf(example), `#example=${example.name}`));
  });
  part("groups").replaceChildren(...cards);
  part<HTMLDialogElement>("gallery").showModal();
});
on("compare", "click", async () => {
  clearTimeout(typing);
  await check();
  const methods = [...part<HTMLSelectElement>("method").options].flatMap(({ value }) => value || []);
  part("methods").replaceChildren(
    ...methods.map((value) => element("label", {}, element("input", { type: "checkbox", value }), value)),
  );
  part<HTMLDialogElement>("comparing").showModal();
});
on("start-comparison", "click", () => {
  const methods = [...part("methods").querySelectorAll<HTMLInputElement>(":checked")].map(({ value }) => value);
  return methods.length > 0 && compare(methods);
});
on("share", "click", async () => {
  remember();
  history.replaceState(history.state, "", await fragmentOf(draft()));
  // The clipboard needs a secure page and the user's leave.
  const copied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  say(copied ? "The link is copied, and stands in the address bar." : "The link stands in the address bar.");
});
on("downloads", "click", async ({ target }) => {
  const { format } = (target as HTMLElement).dataset;
  const { live, input } = shelf.current ?? {};
  const result = live?.shown.result;
  if (!format || !live?.outline || !input || !result || !isFinished(result)) return;
  await (await import("./download.ts")).download(
    format as Format,
    live.outline.job,
    { ...live.shown, result },
    input.files,
  );
});
on("theme", "change", () => document.documentElement.setAttribute("data-theme", field("theme").value));
shelf.board.movie.onMissing = () => void attempt(() => run(shelf.current?.input));
shelf.board.movie.clock.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
addEventListener("popstate", () => void attempt(arrive));
void attempt(arrive);
void attempt(() => editor.mount(part("editor"), { edit: edited, run: () => void attempt(run) }));
