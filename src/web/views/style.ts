import plots from "uplot/dist/uPlot.min.css?raw";
import views from "./views.css?raw";

/** Adopted sheets need no leave from a content security policy. */
export function addStyles(root: Document | ShadowRoot, ...more: string[]): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync([plots, views, ...more].join("\n"));
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
}
