// Serves the benchmark page, cross-origin isolated so that it may use threads. Usage: npm run bench:page -- [port]

import { serve } from "./runtimes/server.ts";

const { origin } = await serve({ isolated: true, port: Number(process.argv[2] ?? 0) });
console.log(`Open ${origin}/dist/browser/benchmark.html`);
