import type { Context, Service } from "./service.ts";
import { type HandlerOptions, settingsOf } from "./settings.ts";

export type Handler = (request: Request, context?: Context | object) => Promise<Response>;

/** A `fetch` handler that runs jobs in slices. The kernels are loaded by the first request, and a client needs none. */
export function createHandler(options: HandlerOptions = {}): Handler {
  const settings = settingsOf(options);
  let service: Service | undefined;
  return async (request, context) => {
    const { Service } = await import("./service.ts");
    service ??= new Service(settings);
    return service.answer(request, context);
  };
}
