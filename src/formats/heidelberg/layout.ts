// The SPF-BASIS-SECTION and the ML-BASIS-SECTION: which degrees of freedom take part, in which modes, with what counts.

import { suggestion } from "../../model/errors.ts";
import type { Origin, TreeShape } from "../../model/job.ts";
import { ELECTRONIC } from "../../model/names.ts";
import type { At, Dof, Draft } from "./draft.ts";
import { excerpt, fail, type Line, type Section, wholeNumber } from "./lines.ts";

/** A mode of MCTDH: one degree of freedom, or several combined. */
export interface Particle {
  dofs: Dof[];
  /** One, or one for each state. */
  counts: number[];
  origin: Origin;
  /** The mode whose functions it shares. */
  twin?: Particle;
}

export interface Layout {
  particles: Particle[];
  multiSet: boolean;
  packets: number;
  tree?: TreeShape[];
}

const SPF_OPTION = /(?<![^\s,])(multi-set|single-set|no-redundancy-check|packets?\s*=\s*([^\s,]+))(?![^\s,])(\s*,)?/gi;
const MOST_DEPTH = 200;

function enlist(draft: Draft, label: string, at: At): Dof {
  const dof =
    draft.dofs.get(label) ??
    fail(`Unknown mode "${excerpt(label)}": it has no primitive basis.${suggestion(label, draft.dofs.keys())}`, at);
  if (draft.active.has(dof)) fail(`"${label}" is listed twice.`, at);
  draft.active.add(dof);
  return dof;
}

function readParticles(draft: Draft, line: Line, particles: Particle[]): void {
  const entries = line.text
    .split(/([,=<])/)
    .map((part) => part.trim())
    .join("")
    .split(/[\s;]+/)
    .filter(Boolean);
  for (const entry of entries) {
    const [labels, values, extra] = entry.split("=");
    if (values === undefined || extra !== undefined)
      fail(`Unknown keyword "${excerpt(entry)}" in the SPF-BASIS-SECTION. Expected "label = count".`, line);
    const dofs = labels.split(",").map((label) => enlist(draft, label, line));
    const words = values.split(",");
    if (words[0].toLowerCase() === "id") {
      const twin = particles[wholeNumber(words[1], 'The mode after "id"', line) - 1];
      if (!twin) fail(`"${values}" must name an earlier mode.`, line);
      draft.remark("Identical modes get the same count, and functions of their own.", line);
      particles.push({ dofs, counts: twin.counts, origin: line.origin, twin });
      continue;
    }
    if (values.includes("<"))
      draft.remark("No functions are spawned: a mode has its upper limit from the start.", line);
    const counts = words.map((word) => wholeNumber(word.split("<").at(-1), "A count", line));
    particles.push({ dofs, counts, origin: line.origin });
  }
}

function readSpf(draft: Draft, lines: readonly Line[]): Layout {
  const layout: Layout = { particles: [], multiSet: false, packets: 1 };
  for (const line of lines) {
    const text = line.text.replace(SPF_OPTION, (_, option: string, packets: string | undefined) => {
      if (packets !== undefined) layout.packets = wholeNumber(packets, "The number of packets", line);
      if (option.toLowerCase() === "multi-set") layout.multiSet = true;
      return " ";
    });
    readParticles(draft, { ...line, text }, layout.particles);
  }
  return layout;
}

function fitCounts(draft: Draft, layout: Layout): void {
  const states = draft.electronic?.size ?? 1;
  const wanted = layout.multiSet ? states : 1;
  for (const particle of layout.particles) {
    const { counts, dofs } = particle;
    if (dofs.some((dof) => !dof.basis) && (dofs.length > 1 || layout.multiSet))
      fail("The electronic states cannot be combined with a coordinate, or be a mode of a multi-set run.", particle);
    if (!dofs[0].basis && counts[0] < states)
      draft.remark("All electronic states are kept, whatever their count here.", particle);
    if (counts.length < wanted) fail(`A multi-set run needs a count for each of the ${states} states.`, particle);
    if (counts.length > 1 && !layout.multiSet && states > 1)
      fail('A count for each state needs "multi-set".', particle);
    if (counts.length > wanted) draft.remark("Counts beyond the number of states are ignored.", particle);
    particle.counts = counts.slice(0, wanted);
  }
  layout.multiSet &&= states > 1;
}

function readTree(draft: Draft, section: Section, particles: Particle[]): TreeShape[] {
  const lines = section.lines.toReversed();
  /** The children of the next node, and the size of their space if it is a leaf. */
  const read = (depth: number, parent: At, count: number): { of: TreeShape[]; size: number } => {
    const line = lines.pop() ?? fail("The tree ends before this node has all its children.", parent);
    const [, level, body] =
      /^(\d+)\s*>\s*(\S.*)$/.exec(line.text) ??
      fail(`Expected a node, as "1> 4 4", or a leaf, as "2> [x y]", not "${excerpt(line.text)}".`, line);
    if (Number(level) !== depth)
      fail(
        `Expected depth ${depth} here${depth ? `, for a child of line ${parent.origin.line}` : ""}, not ${level}.`,
        line,
      );
    if (depth > MOST_DEPTH) fail(`A tree may be ${MOST_DEPTH} deep, and no more.`, line);
    const leaf = /^\[([^[\]]*)\]$/.exec(body);
    if (leaf) {
      const dofs = leaf[1]
        .trim()
        .split(/[\s,]+/)
        .map((label) => enlist(draft, label, line));
      particles.push({ dofs, counts: [count], origin: line.origin });
      const of = dofs.filter((dof) => dof.basis || dof.size > 1).map(({ name }) => name);
      return { of, size: dofs.reduce((size, dof) => size * dof.size, 1) };
    }
    const ranks = body.split(/[\s,]+/).map((word) => wholeNumber(word, "A count", line));
    const of = ranks.flatMap((rank): TreeShape[] => {
      const child = read(depth + 1, line, rank);
      // A leaf with as many functions as points restricts nothing, so its modes join this node.
      return child.size <= rank ? child.of : [{ rank, of: child.of }];
    });
    return { of, size: Infinity };
  };
  const root = read(0, section, 1).of;
  if (lines.length > 0) fail("The tree is complete before this line.", lines[lines.length - 1]);
  // Nor does a bond that holds all the states across from it.
  const node = root.find((child) => child !== ELECTRONIC);
  const holdsAll = typeof node === "object" && "rank" in node && Number(node.rank) >= (draft.electronic?.size ?? 1);
  return root.length === 2 && root.includes(ELECTRONIC) && holdsAll ? [ELECTRONIC, ...node.of] : root;
}

export function readLayout(draft: Draft, spf: Section | undefined, ml: Section | undefined): Layout {
  const layout = readSpf(draft, spf?.lines ?? []);
  if (ml && (layout.particles.length > 0 || layout.multiSet))
    fail("An ML-BASIS-SECTION replaces the SPF-BASIS-SECTION; give one of them.", ml);
  if (ml) layout.tree = readTree(draft, ml, layout.particles);
  for (const dof of draft.dofs.values()) {
    if (layout.particles.length === 0 || !dof.basis) draft.active.add(dof);
    if (!draft.active.has(dof))
      draft.remark(`"${dof.label}" is in no mode, so it is left out with every term that acts on it.`, dof);
  }
  for (const dof of draft.active) {
    if (dof.sphere && !(draft.active.has(dof.sphere.polar) && draft.active.has(dof.sphere.azimuthal)))
      fail("The two coordinates of a KLeg or PLeg basis must both take part.", dof);
  }
  if (!ml) fitCounts(draft, layout);
  return layout;
}
