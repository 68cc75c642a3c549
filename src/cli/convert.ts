// psitree convert

import { resolve } from "node:path";
import process from "node:process";
import { writeJob } from "../formats/write-job.ts";
import { InputError } from "../model/errors.ts";
import { writeFile } from "./folder.ts";
import { loadJob } from "./load.ts";
import { warn } from "./terminal.ts";

interface ConvertFlags {
  out?: string;
  overwrite?: boolean;
  set?: Record<string, string>;
}

export async function convertCommand(file: string, { out, overwrite, set }: ConvertFlags): Promise<void> {
  if (out !== undefined && resolve(out) === resolve(file))
    throw new InputError("The job would replace this input. Name another file with --out.", { file });
  const job = await loadJob(file, set);
  const text = writeJob(job);
  if (out === undefined) process.stdout.write(text);
  else writeFile(out, text, overwrite);
  warn(job.remarks ?? []);
}
