// psitree merge

import { InputError } from "../../model/errors.ts";
import { type Scan, scanId } from "../../run/scan/scan.ts";
import { warn } from "../terminal.ts";
import { report } from "./report.ts";
import { Store } from "./store.ts";

export async function mergeCommand(
  folders: string[],
  flags: { out?: string; overwrite?: boolean; json?: boolean },
): Promise<void> {
  const stores = folders.map((folder) => new Store(folder));
  const scans = stores.map((store): Scan => {
    const scan = store.scan();
    if (!scan) throw new InputError("This is not the folder of a scan.", { file: store.folder });
    return scan;
  });
  const [scan] = scans;
  const id = scanId(scan);
  const other = scans.findIndex((candidate) => scanId(candidate) !== id);
  if (other >= 0) {
    const reason = `This is of another scan than ${folders[0]}: its job, flags or points differ.`;
    throw new InputError(reason, { file: folders[other] });
  }
  if (scans.some(({ release }) => release !== scan.release))
    warn(["These shards were run by different releases of psitree, whose bits may differ."]);
  const target = new Store(flags.out ?? folders[0]);
  target.open(scan, Boolean(flags.overwrite));
  await report(scan, stores, target.folder, Boolean(flags.json));
}
