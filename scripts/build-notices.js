// A bundler plugin that ships the licence of every package whose code was inlined.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

function notice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  // The loader is published from AssemblyScript's repository, without its licence.
  if (files.length === 0 && name === "@assemblyscript/loader") return "";
  if (files.length === 0) throw new Error(`${name} is inlined, but has no licence file to ship.`);
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
  return `${"=".repeat(80)}\n${name} ${version} (${license})\n\n${texts.join("\n\n")}\n\n`;
}

export function notices(fileName = "THIRD-PARTY-NOTICES.txt") {
  return {
    name: "notices",
    generateBundle(_, bundle) {
      const ids = Object.values(bundle).flatMap((chunk) => chunk.moduleIds ?? []);
      const modules = ids.map((id) => id.replace("\0raw:", ""));
      const folders = modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []);
      // The kernels hold parts of AssemblyScript's standard library.
      const all = new Set(["node_modules/assemblyscript", ...folders.sort()]);
      this.emitFile({ type: "asset", fileName, source: [...all].map(notice).join("") });
    },
  };
}
