// A static server on the loopback interface, with or without cross-origin isolation.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { text } from "node:stream/consumers";
import { ROOT } from "../harness.ts";

const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };

const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

interface ServerOptions {
  isolated: boolean;
  /** Texts by their paths. */
  pages?: Record<string, string>;
  /** The folder to serve. By default, the package's `dist` and `wasm`. */
  folder?: string;
  port?: number;
  onPost?: (body: string) => void;
}

export interface Server {
  origin: string;
  close(): void;
}

export async function serve({ isolated, pages = {}, folder, port = 0, onPost }: ServerOptions): Promise<Server> {
  async function content(path: string): Promise<string | Buffer | undefined> {
    if (Object.hasOwn(pages, path)) return pages[path];
    if (!folder && !/^\/(dist|wasm)\//.test(path)) return undefined;
    return readFile(join(folder ?? ROOT, path)).catch(() => undefined);
  }
  const server = createServer(async (request, response) => {
    // Parsing removes every "..", and the path is not decoded.
    const path = URL.canParse(`http://host${request.url}`) ? new URL(`http://host${request.url}`).pathname : "";
    if (request.method === "POST") onPost?.(await text(request).catch(() => ""));
    const body = request.method === "POST" ? "" : await content(path);
    response.writeHead(body === undefined ? 404 : 200, {
      "Content-Type": TYPES[extname(path)] ?? "text/plain",
      "Access-Control-Allow-Origin": "*",
      ...(isolated && ISOLATION),
    });
    response.end(body);
  });
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen(port, "127.0.0.1", resolve));
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
