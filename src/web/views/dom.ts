// Making nodes. Nothing here or in the other views parses HTML, so users' text stays text.

import type { Markup } from "../results/markup.ts";

const SVG = "http://www.w3.org/2000/svg";

export function toDom(markup: Markup, inSvg = false): Node {
  if (typeof markup === "string") return document.createTextNode(markup);
  const { tag, attributes, children } = markup;
  const svg = inSvg || tag === "svg";
  const made = svg ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  for (const child of children) made.append(toDom(child, svg));
  return made;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.append(...children);
  return made;
}

export function button(text: string, onClick: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", onClick);
  return made;
}

/** Writing the same text again would still cost a layout. */
export function setText(target: Node, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export function swatch(colour: string, dashed = false): HTMLElement {
  const made = element("i", { class: dashed ? "swatch dashed" : "swatch" });
  made.style.color = colour;
  return made;
}
