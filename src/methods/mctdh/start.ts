// The first MCTDH state: the start in its natural functions, cut to the counts or filled up with empty ones.

import { hermitianEigen, multiply, multiplyLeg, qr, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { type Planes, Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { buildStart } from "../../model/start.ts";
import { ROOT, Tree } from "../../tensor/tree.ts";
import { TreeState } from "../../tensor/tree-state.ts";
import { scaleRows } from "../eigen/davidson.ts";
import { permuted, total } from "./blocks.ts";
import { applyFields } from "./fields.ts";
import { type Layout, PACKET_LEG } from "./layout.ts";
import type { MctdhOperator } from "./operator.ts";
import { MctdhState } from "./state.ts";

/** One set of some packets, with orthonormal functions in any number; a group without them is on its grid. */
interface Piece {
  core: Tensor;
  functions: (Tensor | undefined)[];
}

/** A wave function on a star with the layout's groups, as one piece for each set. */
function piecesOf(layout: Layout, build: (tree: Tree) => TreeState): Piece[] {
  const { groups, sets, space } = layout;
  const electronic = sets > 1 ? [space.electronic as number] : [];
  const children = groups.map(({ modes, points, primitive }) =>
    primitive ? modes[0] : { children: [...modes], rank: points },
  );
  const tree = new Tree({ children: [...children, ...electronic], rank: 1 }, space.sizes);
  const state = build(tree);
  const rootLeg = (mode: number): number => {
    const { node, leg } = tree.homes[mode];
    return node === ROOT ? leg : tree.bond(node, tree.nodes[node].up).back;
  };
  const functions = groups.map(({ modes, points, primitive }) => {
    if (primitive) return undefined;
    const { node } = tree.homes[modes[0]];
    const order = [...modes.map((mode) => tree.homes[mode].leg), tree.nodes[node].up];
    return permuted(state.tensor(node), order).reshape(points, state.rank(node));
  });
  const legs = layout.onLegs(
    groups.map(({ modes }) => rootLeg(modes[0])),
    tree.nodes[ROOT].up,
  );
  const whole = permuted(state.tensor(ROOT), [...electronic.map(rootLeg), ...legs]);
  state.free();
  if (sets === 1) return [{ core: whole, functions }];
  return Array.from({ length: sets }, (_, set) => ({
    core: whole.slice(0, set, 1).reshape(...whole.shape.slice(1)),
    functions,
  }));
}

/** `present` with up to `count` more columns: the leading directions of the candidates outside its span. */
function enlarged(present: Tensor, candidates: Tensor, count: number): Tensor {
  const least = 1e-14 * candidates.overlap(candidates).re;
  const rest = candidates.copy().add(multiply(present, multiply(present, candidates, "adjoint")), -1);
  const { values, vectors } = hermitianEigen(multiply(rest, rest, "adjoint"));
  const taken = Math.min(
    count,
    values.filter((weight) => weight > Math.max(least, 1e-3 * values[values.length - 1])).length,
  );
  if (taken === 0) return present;
  const leading = multiply(rest, vectors.slice(1, values.length - taken, taken));
  return Tensor.join(1, [present, qr(Tensor.join(1, [present, leading])).q.slice(1, present.shape[1], taken)]);
}

/**
 * Adds empty functions up to `count`. For dynamics they are what the couplings make of the present ones; for levels,
 * which need every symmetry, those times the coordinates.
 */
function filled(operator: MctdhOperator, group: number, given: Tensor, count: number, forLevels: boolean): Tensor {
  const { modes, sizes } = operator.layout.groups[group];
  const { planes } = given;
  const images = (present: Tensor, strengths: readonly number[]): Tensor => {
    const channels = operator.channels[group].length;
    const random = Tensor.random([strengths.length, count, count], planes, present.shape[1]);
    return applyFields(operator, group, scaleRows(random, strengths).slice(0, 0, channels), present.slice(1, 0, count));
  };
  const coupled = (present: Tensor): Tensor => images(present, operator.couplings[group]);
  const timesCoordinates = (present: Tensor): Tensor => {
    const products = modes.map((mode, leg) => {
      const { points } = operator.layout.space.modes[mode].basis;
      const shaped = present.reshape(...sizes, present.shape[1]);
      const rows = scaleRows(shaped.unfold(leg).transpose(), points);
      return rows
        .transpose()
        .fold(shaped.shape, leg)
        .reshape(...present.shape);
    });
    return Tensor.join(1, products);
  };
  const sources = [
    ...(forLevels ? [timesCoordinates, coupled] : [coupled, timesCoordinates]),
    (present: Tensor): Tensor =>
      images(
        present,
        operator.channels[group].map(() => 1),
      ),
    (present: Tensor): Tensor => Tensor.random(present.shape, planes, present.shape[1]),
  ];
  let functions = given;
  for (let source = 0; functions.shape[1] < count; ) {
    const present = functions;
    functions = scope(() => enlarged(present, sources[source](present), count - present.shape[1]));
    source = functions === present ? source + 1 : 0;
  }
  return functions;
}

/** The state of the operator's layout that comes nearest to the pieces, which are listed by packet and set. */
function fitted(operator: MctdhOperator, packets: readonly Piece[][], forLevels: boolean): MctdhState {
  const { layout } = operator;
  const { planes } = packets[0][0].core;
  const basesOf = (group: number): Tensor[] => {
    const { leg, counts } = layout.groups[group];
    const weighted = (set: number): Tensor[] =>
      packets.map((pieces) => {
        const { core, functions } = pieces[set];
        const root = qr(core.unfold(leg)).r.transpose();
        return functions[group] ? multiply(functions[group], root) : root;
      });
    const bySet = counts.map((_, set) => Tensor.join(1, weighted(set)));
    return counts.map((count, set) => {
      // An empty set starts from the functions of the others, which are what the couplings will bring it.
      const { u, values } = svd(bySet[set].largest() > 0 ? bySet[set] : Tensor.join(1, bySet));
      const occupied = u.slice(1, 0, Math.min(count, values.filter((value) => value > 1e-14 * values[0]).length));
      const borrowed = enlarged(occupied, Tensor.join(1, bySet), count - occupied.shape[1]);
      return filled(operator, group, borrowed, count, forLevels);
    });
  };
  const bases = layout.groups.map(({ primitive }, group) => (primitive ? undefined : scope(() => basesOf(group))));
  const projected = ({ core, functions }: Piece, set: number): Tensor =>
    layout.groups.reduce((last, { leg }, group) => {
      const [basis, own] = [bases[group]?.[set], functions[group]];
      if (basis)
        return multiplyLeg(own ? multiply(basis, own, "adjoint") : basis, last, leg, own ? "plain" : "adjoint");
      return own ? multiplyLeg(own, last, leg) : last;
    }, core);
  const cores = packets[0].map((_, set) =>
    scope(() =>
      Tensor.join(
        PACKET_LEG,
        packets.map((pieces) => projected(pieces[set], set)),
      ),
    ),
  );
  return new MctdhState(
    layout,
    cores,
    bases.map((sets) => (sets ? Tensor.join(1, sets) : Tensor.zeros([0, 0], planes))),
  );
}

/** A state in another layout of the same groups. */
export function recast(state: MctdhState, operator: MctdhOperator): MctdhState {
  const { layout } = operator;
  const before = layout.groups.map(({ modes }) =>
    state.layout.groups.findIndex((group) => group.modes[0] === modes[0]),
  );
  const legs = layout.onLegs(
    before.map((group) => state.layout.groups[group].leg),
    PACKET_LEG,
  );
  return scope(() => {
    const pieces = state.cores.map((core, set) => ({
      core: permuted(core, legs),
      functions: before.map((group) =>
        state.layout.groups[group].primitive ? undefined : state.functionsOf(group, set),
      ),
    }));
    return fitted(operator, [pieces], true);
  });
}

/** The job's start and further packets, each with its norm, and the largest weight that one of them has lost. */
export function startOf(model: Model, operator: MctdhOperator, planes: Planes): { state: MctdhState; lost: number } {
  const { space, job, task } = model;
  const further = (job.packets ?? []).map((spec, index) => buildStart(space, spec, false, `packets.${index}`));
  return scope(() => {
    const packets = [model.start, ...further].map((products) =>
      piecesOf(operator.layout, (tree) => TreeState.fromProducts(tree, products, planes)),
    );
    const state = fitted(operator, packets, task.kind === "levels");
    const weights = packets.map((_, packet) =>
      state.cores.reduce((sum, core) => sum + core.weights(PACKET_LEG)[packet], 0),
    );
    // A run that is resumed may have lost norm to an absorber.
    const wanted = packets.map((pieces) => total(pieces.map(({ core }) => core.overlap(core).re)));
    const factors = weights.map((weight, packet) => Math.sqrt(wanted[packet] / weight));
    if (!factors.every(Number.isFinite)) throw new InputError("These counts hold nothing of the start.", "mctdh");
    state.setCores(
      state.cores.map((core) =>
        scaleRows(core.unfold(PACKET_LEG).transpose(), factors).transpose().fold(core.shape, PACKET_LEG),
      ),
    );
    return { state, lost: 1 - Math.min(...weights.map((weight, packet) => weight / wanted[packet])) };
  });
}
