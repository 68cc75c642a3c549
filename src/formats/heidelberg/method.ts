// The method that an input asks for, with its counts.

import type { Job, TreeShape } from "../../model/job.ts";
import type { MctdhSpec } from "../../model/keys/mctdh.ts";
import { sum } from "../../model/lists.ts";
import type { At, Draft } from "./draft.ts";
import type { readIntegrator } from "./integrator.ts";
import type { Layout, Particle } from "./layout.ts";
import { fail } from "./lines.ts";
import type { Run } from "./run.ts";

type Task = Pick<Job, "levels" | "eigen">;

/** A method without improved relaxation reaches state n as the last of n + 1 levels. */
function asLevels({ eigen }: Task, at: At): Task {
  if (eigen?.state === undefined) return {};
  if (typeof eigen.state !== "number")
    fail(`"relaxation = ${eigen.state}" needs an SPF-BASIS-SECTION, and no "exact".`, at);
  return { levels: eigen.state + 1, eigen: undefined };
}

/** Beyond this many coefficients, summed counts cost far more than separate sets. */
const MOST_SUMMED_COEFFICIENTS = 100_000;

/** The single-set space that contains a multi-set one, if it is small. */
function summedStar(particles: Particle[]): TreeShape[] | undefined {
  const nodes = particles.map(({ dofs, counts }) => ({
    rank: sum(counts),
    of: dofs.map(({ name }) => name),
  }));
  const coefficients = nodes.reduce((size, { rank }) => size * rank, particles[0].counts.length);
  return coefficients <= MOST_SUMMED_COEFFICIENTS ? nodes : undefined;
}

export function methodKeys(
  draft: Draft,
  run: Run,
  task: Task,
  layout: Layout,
  integrator: ReturnType<typeof readIntegrator>,
): Partial<Job> {
  const at = run.get("relaxation") ?? run;
  if (task.eigen?.steps) return { method: "lanczos" };
  if (run.get("exact")) return { method: task.levels ? "lanczos" : "grid", ...asLevels(task, at) };
  if (layout.tree) return { method: "tree", tree: { shape: layout.tree }, ...asLevels(task, at) };
  if (layout.particles.length === 0)
    fail('A run needs an SPF-BASIS-SECTION, an ML-BASIS-SECTION or the keyword "exact".', run);
  const particles = layout.particles.filter(({ dofs }) => dofs[0].basis);
  const groups = particles.map(({ dofs, counts, origin }, index) => {
    draft.origins.set(`mctdh.groups.${index}`, origin);
    return {
      modes: dofs.length > 1 ? dofs.map(({ name }) => name) : dofs[0].name,
      functions: layout.multiSet ? counts : counts[0],
    };
  });
  const mctdh: MctdhSpec = { groups, sets: layout.multiSet ? "multi" : undefined, ...integrator.spec };
  if (task.levels) return { method: "relaxation", mctdh };
  const needsMctdh = layout.packets > 1 || mctdh.integrator !== undefined || integrator.fit !== undefined;
  const shape = layout.multiSet && !needsMctdh ? summedStar(particles) : undefined;
  if (!shape) return { method: "mctdh", mctdh };
  draft.remark(
    "This multi-set input runs single-set with its counts summed, which is more accurate. --method mctdh runs it multi-set.",
    particles[0],
  );
  return { method: "tree", tree: { shape }, mctdh };
}
