// A job as YAML that reads back to the same job.

import { Document, isCollection, isPair, isScalar, visit } from "yaml";
import type { Job } from "../model/job.ts";

/** Terms, parameters and sentences keep a line each. */
const ONE_TO_A_LINE =
  /^(parameters|operators|expectations|hamiltonian|remarks)\b|^(start|packets)\b.*\.(of|apply|modes)$/;

export function writeJob(job: Job): string {
  const { origins: _, ...keys } = job;
  const document = new Document({ version: 1, ...keys }, { aliasDuplicateObjects: false });
  visit(document, (_, node, ancestors) => {
    if (!isCollection(node)) return;
    const path = ancestors.flatMap((above) => (isPair(above) ? String(above.key) : [])).join(".");
    const isFlat = node.items.every((item) => isScalar(isPair(item) ? item.value : item));
    node.flow = isFlat && path !== "" && !ONE_TO_A_LINE.test(path);
  });
  return document.toString({ lineWidth: 0 });
}
