// A Node function, for hosts that call a module's default export or its POST with a web `Request`.
import process from "node:process";
import { createHandler } from "psitree/http";

const handler = createHandler({
  secret: process.env.PSITREE_SECRET,
  token: process.env.PSITREE_TOKEN,
  memory: 500e6,
  // Well within the host's own limits on a call's time and on the size of its body.
  sliceSeconds: 5,
  checkpointLimit: 4e6,
});

export { handler as default, handler as POST };
