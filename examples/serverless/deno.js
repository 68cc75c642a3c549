// deno run --allow-net --allow-read --allow-env --allow-sys deno.js
import { createHandler } from "psitree/http";

const handler = createHandler({ secret: Deno.env.get("PSITREE_SECRET"), token: Deno.env.get("PSITREE_TOKEN") });

Deno.serve({ hostname: Deno.env.get("HOST") ?? "127.0.0.1", port: Number(Deno.env.get("PORT") ?? 8000) }, handler);
