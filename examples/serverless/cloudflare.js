// A Cloudflare Worker. Deploy it with `wrangler deploy`, and set its two secrets with `wrangler secret put`.
import { createHandler } from "psitree/http";

let handler;

export default {
  fetch(request, env, context) {
    handler ??= createHandler({
      secret: env.PSITREE_SECRET,
      token: env.PSITREE_TOKEN,
      memory: 128e6,
      concurrency: 1,
      // The clock stands still while a Worker computes, so its slices are measured in work.
      sliceWork: Number(env.PSITREE_SLICE_WORK ?? 5e10),
    });
    return handler(request, context);
  },
};
