// psitree serve

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { type AddressInfo, isIP } from "node:net";
import { availableParallelism } from "node:os";
import process from "node:process";
import { createHandler, type Handler } from "../http/handler.ts";
import type { HandlerOptions } from "../http/settings.ts";
import { say, warn } from "./terminal.ts";

interface ServeFlags extends HandlerOptions {
  host: string;
  port: number;
}

/** A page can point a name of its own at this machine, and then counts as the server's origin. */
function isLocalName(host = ""): boolean {
  const name = host.replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1");
  return name.toLowerCase() === "localhost" || isIP(name) !== 0;
}

function requestOf(incoming: IncomingMessage, signal: AbortSignal): Request {
  const { method = "GET", url = "/", headers } = incoming;
  const chunks = incoming.iterator({ destroyOnReturn: false });
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = await chunks.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  // What a refusal leaves unread is dropped, or the client could not finish sending, and might miss the answer.
  signal.addEventListener(
    "abort",
    () =>
      void chunks.return?.().then(
        () => incoming.resume(),
        () => undefined,
      ),
  );
  return new Request(`http://localhost/${url.replace(/^[^?]*/, "")}`, {
    method,
    headers: Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]),
    signal,
    ...(method === "POST" && { body: new ReadableStream({ pull }, { highWaterMark: 0 }), duplex: "half" }),
  });
}

async function answer(handler: Handler, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const closed = new AbortController();
  outgoing.on("close", () => closed.abort());
  const { status, headers, body } = await handler(requestOf(incoming, closed.signal));
  outgoing.writeHead(status, Object.fromEntries(headers));
  const reader = body?.getReader();
  for (let next = await reader?.read(); next?.value; next = await reader?.read()) {
    if (closed.signal.aborted) await reader?.cancel();
    else outgoing.write(next.value);
  }
  outgoing.end();
}

export async function serveCommand({ host, port, ...flags }: ServeFlags): Promise<void> {
  const { PSITREE_TOKEN, PSITREE_SECRET } = process.env;
  const options = { token: PSITREE_TOKEN, secret: PSITREE_SECRET, threads: availableParallelism(), ...flags };
  const handler = createHandler(options);
  const server = createServer((incoming, outgoing) => {
    const refuse = (status: number, message: string): void => {
      if (outgoing.headersSent) outgoing.destroy();
      else
        outgoing
          .writeHead(status, { "Content-Type": "application/json" })
          .end(JSON.stringify({ error: { status, message } }));
    };
    if (options.token === undefined && !isLocalName(incoming.headers.host))
      refuse(403, "Without a token, this server answers only to localhost and to numeric addresses.");
    else answer(handler, incoming, outgoing).catch((error: Error) => refuse(400, error.message));
  });
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    throw isTaken ? new Error(`Port ${port} is in use. Name another with --port.`) : error;
  }
  const { address, family, port: bound } = server.address() as AddressInfo;
  if (options.token === undefined && !/^(127\.|::1$)/.test(address))
    warn(["Without a token, anybody who can reach this address may run jobs here."]);
  say(`Listening on http://${family === "IPv6" ? `[${address}]` : address}:${bound}/`);
}
