// psitree resume

import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import pkg from "../../package.json" with { type: "json" };
import { InputError } from "../model/errors.ts";
import { readCheckpoint } from "../run/checkpoint/keeper.ts";
import { withOptions } from "../run/options.ts";
import { resumed } from "../run/resume.ts";
import { finish } from "../run/run.ts";
import { Checkpoints } from "./checkpoints.ts";
import { conduct, type Notes, type SessionFlags } from "./conduct.ts";
import { CHECKPOINT_FILE } from "./folder.ts";
import { readBytes } from "./load.ts";
import { warn } from "./terminal.ts";

const ANEW =
  "This run's steps depend on its end time, so it starts again, to give the bits of an unbroken run. " +
  "psitree run DIR -c --until TIME would go on from the last wave function, with the same accuracy and other bits.";

export async function resumeCommand(source: string, flags: SessionFlags & { until?: string }): Promise<void> {
  const isFile = basename(source) === CHECKPOINT_FILE && existsSync(source) && !statSync(source).isDirectory();
  const folder = isFile ? dirname(source) : source;
  const file = join(folder, CHECKPOINT_FILE);
  if (!existsSync(file)) {
    const scan = existsSync(join(folder, "scan.json")) ? " A scan goes on when its command is given again." : "";
    throw new InputError(`This is not the folder of a run with a checkpoint.${scan}`, { file: source });
  }
  const from = await readCheckpoint(readBytes(file), file);
  if (from.release !== pkg.version && !from.result)
    warn([`This run was begun by psitree ${from.release}, so its bits may be those of neither release.`]);
  const { until = from.options.until } = flags;
  const job = withOptions(from.job, { ...from.options, until });
  const notes = (from.notes ?? { showsWavefunction: Boolean(job.record?.wavefunction) }) as Notes;
  const keeping = { file, startsAnew: () => warn([ANEW]) };
  await conduct(
    { job, notes, folder, checkpoints: new Checkpoints(folder, "resumed"), overwrite: true },
    flags,
    (options) => finish(resumed(from, { ...options, until }, keeping)),
  );
}
