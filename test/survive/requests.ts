// Requests that a handler with the default limits must refuse. The benchmark times them.

import { chain } from "../../src/run/verify/jobs.ts";

export const CHECKPOINT = "application/vnd.psitree.checkpoint";
export const SMALL = chain(1, 12, { method: "grid", propagate: { until: 2, every: 0.25 } });

export const post = (url: string, body, type = "application/json") =>
  new Request(url, {
    method: "POST",
    headers: { "Content-Type": type },
    body: body.constructor === Object ? JSON.stringify(body) : body,
    duplex: "half",
  });

const YAML = "application/yaml";
const propagate = { until: 2, every: 0.5 };
const bad = (body, cause, type?) => ({ body, type, status: 400, cause });
const costly = (body, cause) => ({ body, status: 422, cause });
const sum = Array.from({ length: 30 }, (_, index) => `x${index + 1}`).join(" + ");
const aliases = Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}, *a${at}]`).join("\n");

export const REFUSED = {
  "an oversized job": { body: { ...SMALL, title: "x".repeat(1.1e6) }, status: 413, cause: /larger than the 1 MB/ },
  "another type": { body: SMALL, type: "text/plain", status: 415, cause: /Content-Type/ },
  "no body": bad("", /not JSON/),
  "half a job": bad(JSON.stringify(SMALL).slice(0, 50), /not JSON/),
  "a list": bad("[]", /./),
  "a misspelt key": bad({ ...SMALL, propogate: {} }, /"propagate"/),
  "a misspelt option": { ...bad(SMALL, /"tolerance"/), query: "?tolerence=1e-3" },
  "deep lists": bad(`${"[".repeat(1e5)}${"]".repeat(1e5)}`, /nested/),
  "deep brackets": bad({ ...SMALL, hamiltonian: `${"(".repeat(1e5)}x1${")".repeat(1e5)}` }, /nested|deep/),
  "aliases that multiply": bad(`a0: &a0 [1]\n${aliases}\nmodes: {}`, /alias/i, YAML),
  "a key of the prototype": bad('{ "modes": { "__proto__": {} } }', /__proto__/),
  "a file": bad({ ...SMALL, restart: { file: "no-such-restart" } }, /cannot name a file/),
  "a URL": bad({ ...SMALL, restart: { file: "http://127.0.0.1/restart" } }, /cannot name a file or a URL/),
  "a file, in YAML": bad(JSON.stringify({ ...SMALL, restart: { file: "no-such-restart" } }), /cannot name a/, YAML),
  JavaScript: bad({ ...SMALL, hamiltonian: "globalThis.marker = 1" }, /hamiltonian/),
  "a function of the host": bad({ ...SMALL, hamiltonian: "constructor(x1)" }, /Unknown/),
  "a made-up checkpoint": { body: `1.${"0".repeat(64)}.AAAA`, type: CHECKPOINT, status: 403, cause: /signature/ },
  "a grid beyond the memory": bad(chain(8, 30, { method: "grid", propagate }), /beyond the 128 MB/),
  "a huge basis": costly(chain(1, 3000, { propagate }), /memory|too costly/),
  "a power with millions of terms": costly(chain(30, 4, { hamiltonian: `(${sum})^12`, propagate }), /too costly/),
  "too many output times": costly({ ...SMALL, propagate: { until: 5e5, every: 1 } }, /fewer output times/),
  "a long run on a grid": costly(chain(4, 16, { method: "grid", propagate: { until: 1e6, every: 1e3 } }), /too costly/),
  "a long run on a tree": costly(
    chain(6, 8, { tree: { rank: 6, step: 0.1 }, propagate: { until: 1e8, every: 1e5 } }),
    /too costly/,
  ),
};
