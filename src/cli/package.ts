import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** A file that ships with the package. This code runs from dist/, or from src/cli/ in a checkout. */
export const packageFile = (path: string): string =>
  fileURLToPath(new URL(`${import.meta.url.endsWith(".ts") ? "../.." : ".."}/${path}`, import.meta.url));

export const reportScript = (): string => readFileSync(packageFile("dist/browser/report.js"), "utf8");
