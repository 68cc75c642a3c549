// The examples, each with a sentence of physics. scripts/build-gallery.js writes their list.

import { button, element } from "../views/dom.ts";

export interface Example {
  name: string;
  title: string;
  sentence: string;
  group: string;
  content: string;
}

export async function loadExamples(): Promise<Example[]> {
  const response = await fetch(new URL("examples.json", import.meta.url));
  if (!response.ok) throw new Error(`The examples could not be loaded: status ${response.status}.`);
  return response.json();
}

export function galleryOf(examples: readonly Example[], choose: (example: Example) => void): HTMLElement[] {
  return [...new Set(examples.map(({ group }) => group))].map((group) => {
    const cards = examples
      .filter((example) => example.group === group)
      .map((example) => {
        const card = button("", () => choose(example), { class: "card", "data-example": example.name });
        card.append(
          element("b", {}, example.title),
          element("span", {}, example.sentence),
          element("code", {}, example.name),
        );
        return card;
      });
    return element("section", {}, element("h3", {}, group), element("div", { class: "cards" }, ...cards));
  });
}
