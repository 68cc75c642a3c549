// The public surface of `psitree/http`. Whatever is exported here stays.

export { type RemoteOptions, runRemote } from "./client.ts";
export { createHandler, type Handler } from "./handler.ts";
export type { HandlerOptions } from "./settings.ts";
