// Answers requests that may start or continue a run.

import { InputError } from "../model/errors.ts";
import { type Line, type Problem, Refusal } from "./protocol.ts";
import { type Order, readOrder } from "./request.ts";
import { isSameSecret } from "./seal.ts";
import { type Seat, Seats } from "./seats.ts";
import type { Settings } from "./settings.ts";
import { runSlice } from "./slice.ts";

export interface Context {
  /** Lets a run whose client has left free its memory, on a host that would else drop it where it stands. */
  waitUntil?(work: Promise<unknown>): void;
}

/** A message may quote a job, which may be long. */
const LONGEST_MESSAGE = 2000;

function problemOf(error: unknown): Problem {
  const status = error instanceof Refusal ? error.status : error instanceof InputError ? 400 : 500;
  return { status, message: (error instanceof Error ? error.message : String(error)).slice(0, LONGEST_MESSAGE) };
}

export class Service {
  readonly #settings: Settings;
  readonly #secret: string;
  readonly #seats: Seats;
  readonly #headers: Record<string, string>;

  constructor(settings: Settings) {
    const { secret = crypto.randomUUID(), concurrency, origin } = settings;
    [this.#settings, this.#secret, this.#seats] = [settings, secret, new Seats(concurrency)];
    this.#headers = {
      "Cache-Control": "no-store",
      "X-Content-Type-Options": "nosniff",
      ...(origin && {
        "Access-Control-Allow-Origin": origin,
        "Access-Control-Allow-Headers": "Authorization, Content-Type",
      }),
    };
  }

  async answer(request: Request, context?: Context): Promise<Response> {
    const { token } = this.#settings;
    try {
      if (request.method === "OPTIONS") return new Response(null, { status: 204, headers: this.#headers });
      const bearer = /^Bearer +(.*)$/i.exec(request.headers.get("authorization") ?? "")?.[1] ?? "";
      if (token !== undefined && !isSameSecret(bearer, token))
        throw new Refusal(401, 'This needs the right token, in the header "Authorization: Bearer TOKEN".');
      if (request.method !== "POST") throw new Refusal(405, "POST a job, or the checkpoint of an earlier call.");
      const order = await readOrder(request, this.#settings, this.#secret);
      return await this.#stream(order, await this.#seats.take(), request.signal, context);
    } catch (error) {
      const problem = problemOf(error);
      const advice = { 401: { "WWW-Authenticate": "Bearer" }, 405: { Allow: "POST" }, 503: { "Retry-After": "2" } };
      return new Response(`${JSON.stringify({ error: problem })}\n`, {
        status: problem.status,
        headers: { ...this.#headers, ...advice[problem.status as 401], "Content-Type": "application/json" },
      });
    }
  }

  /** Settles once the job has passed its trial, or ended. */
  #stream(order: Order, seat: Seat, left: AbortSignal, context?: Context): Promise<Response> {
    const stop = new AbortController();
    let lines: ReadableStreamDefaultController<Uint8Array>;
    const body = new ReadableStream<Uint8Array>({
      start(controller) {
        lines = controller;
      },
      cancel: () => stop.abort(),
    });
    const send = (line: Line): void => {
      if (!stop.signal.aborted) lines.enqueue(new TextEncoder().encode(`${JSON.stringify(line)}\n`));
    };
    return new Promise((resolve, reject) => {
      let hasBegun = false;
      const begin = (): void => {
        if (!hasBegun)
          resolve(new Response(body, { headers: { ...this.#headers, "Content-Type": "application/x-ndjson" } }));
        hasBegun = true;
      };
      const admitted = (): void => {
        seat.renew();
        begin();
      };
      const work = async (): Promise<void> => {
        try {
          left.throwIfAborted();
          send(await runSlice(order, this.#settings, this.#secret, { signal: stop.signal, send, admitted }));
          begin();
        } catch (error) {
          if (hasBegun) send({ error: problemOf(error) });
          else reject(error);
        } finally {
          seat.leave();
          if (!stop.signal.aborted) lines.close();
        }
      };
      const done = work();
      context?.waitUntil?.(done);
    });
  }
}
