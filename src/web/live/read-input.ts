// From a page's files to a job. They have no folders, so a path is matched by its last part.

import { readJob } from "../../formats/read.ts";
import { InputError } from "../../model/errors.ts";
import type { Job } from "../../model/job.ts";
import { withOptions } from "../../run/options.ts";
import type { Input } from "./messages.ts";

const MOST_FETCHES = 64;

/** Only from the job's own host, whatever path it names. */
async function fetched(path: string, base: string): Promise<Uint8Array | undefined> {
  const url = new URL(path.split("/").map(encodeURIComponent).join("/"), base);
  if (url.origin !== new URL(base).origin) return undefined;
  const response = await fetch(url);
  return response.ok ? new Uint8Array(await response.arrayBuffer()) : undefined;
}

export async function readInput({ files: [main, ...others], base, options }: Input): Promise<Job> {
  const { set, ...rest } = options;
  const downloads = new Map<string, Uint8Array | undefined>();
  const paths = new Map<string, string>();
  for (;;) {
    let missing: string | undefined;
    const files = (given: string): string | Uint8Array | undefined => {
      const path = given.replace(/^(\.\/)+/, "");
      const file = others.find(({ name }) => name === path.slice(path.lastIndexOf("/") + 1));
      if (!file) {
        if (!downloads.has(path)) missing ??= path;
        return downloads.get(path);
      }
      const earlier = paths.get(file.name) ?? path;
      if (earlier !== path)
        throw new InputError(`The job reads both ${earlier} and ${path}. Give them different names.`, {
          file: main.name,
        });
      paths.set(file.name, path);
      return file.content;
    };
    const [reading] = await Promise.allSettled([readJob(main.content, { name: main.name, files, set })]);
    if (missing !== undefined && base !== undefined && downloads.size < MOST_FETCHES)
      downloads.set(missing, await fetched(missing, base));
    else if (reading.status === "rejected") throw reading.reason;
    else return withOptions(reading.value, rest);
  }
}
