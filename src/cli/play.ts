// psitree play

import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, extname, join } from "node:path";
import { InputError } from "../model/errors.ts";
import { packageFile } from "./package.ts";
import { say } from "./terminal.ts";

const USUAL_PORT = 8417;

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".wasm": "application/wasm",
};

const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/** Every file of the site, by its path. A request is only ever looked up here, and never reaches the file system. */
function site(): Map<string, Uint8Array | string> {
  const files = new Map<string, Uint8Array | string>();
  for (const folder of ["dist/browser", "wasm", "examples"]) {
    for (const entry of readdirSync(packageFile(folder), { withFileTypes: true })) {
      const path = `${folder}/${entry.name}`;
      if (entry.isFile() && !entry.name.startsWith(".")) files.set(path, readFileSync(packageFile(path)));
    }
  }
  const page = readFileSync(packageFile("dist/browser/playground.html"), "utf8");
  return files.set("index.html", page.replace('"./playground.js"', '"./dist/browser/playground.js"'));
}

function writeSite(folder: string, overwrite?: boolean): void {
  const headers = Object.entries(ISOLATION).map(([name, value]) => `  ${name}: ${value}\n`);
  // Netlify and Cloudflare Pages read this file.
  const files = site().set("_headers", `/*\n${headers.join("")}`);
  const present = [...files.keys()].find((path) => existsSync(join(folder, path)));
  if (present && !overwrite)
    throw new InputError(`This folder already holds ${present}. Overwrite it with -w.`, { file: folder });
  for (const [path, content] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  say(`The playground is in ${folder}. Any static host can serve it.`);
}

export async function playCommand(flags: { port?: number; out?: string; overwrite?: boolean }): Promise<void> {
  const { port, out, overwrite } = flags;
  if (out !== undefined) return writeSite(out, overwrite);
  if (port !== undefined && port > 65535)
    throw new InputError(`A port is at most 65535, not ${port}.`, { file: "--port" });
  const files = site();
  const server = createServer(({ method, url = "" }, response) => {
    const path = url.split("?")[0].slice(1) || "index.html";
    const content = files.get(path);
    const status = method !== "GET" && method !== "HEAD" ? 405 : content === undefined ? 404 : 200;
    response.writeHead(status, {
      ...ISOLATION,
      ...(status === 405 && { Allow: "GET, HEAD" }),
      "Content-Type": (status === 200 && TYPES[extname(path)]) || "text/plain; charset=utf-8",
      "Cache-Control": "no-cache",
      "X-Content-Type-Options": "nosniff",
    });
    response.end(status === 200 ? content : status === 404 ? "There is no such file.\n" : "Files can only be read.\n");
  });
  const listen = (at: number): Promise<void> =>
    new Promise((resolve, reject) => server.once("error", reject).listen(at, "127.0.0.1", resolve));
  await listen(port ?? USUAL_PORT).catch((error: NodeJS.ErrnoException) => {
    if (port === undefined) return listen(0);
    const cause = { EADDRINUSE: "is in use", EACCES: "may not be used" }[error.code ?? ""];
    throw cause ? new InputError(`Port ${port} ${cause}. Choose another.`, { file: "--port" }) : error;
  });
  say(`The playground is at http://127.0.0.1:${(server.address() as AddressInfo).port}/\nCtrl+C ends it.`);
}
