// Matrix elements between the packets of two MCTDH states, each of which has one set of functions of its own.

import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { apply, contract, type LegFactors } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { PACKET_LEG } from "./layout.ts";
import type { MctdhOperator } from "./operator.ts";
import type { MctdhState } from "./state.ts";

/** <packet i of bra|operator|packet j of ket>, or the same without the conjugate. Without an operator, the overlaps. */
export function betweenPackets(
  operator: MctdhOperator | undefined,
  bra: MctdhState,
  ket: MctdhState,
  conjugated = true,
): Tensor {
  const { layout } = ket;
  const imageUnder = (acting: MctdhOperator): Tensor => {
    const factors = layout.groups.map(({ modes, sizes, counts, primitive }, group): LegFactors => {
      const tables = modes.map((mode) => acting.numbered.table(mode));
      if (primitive) return tables[0];
      const [left, right] = [bra, ket].map(({ functions }) => functions[group].reshape(...sizes, counts[0]));
      return contract(
        { plan: acting.matrixPlan(group), legs: [undefined, ...tables] },
        left,
        right,
        modes.length,
        conjugated,
      );
    });
    return apply({ plan: acting.crossPlan(), legs: layout.onLegs(factors, undefined) }, ket.cores[0]);
  };
  return scope(() => {
    const image = operator ? imageUnder(operator) : bra.projected(ket, 0, 0, conjugated);
    return multiply(bra.cores[0].unfold(PACKET_LEG), image.unfold(PACKET_LEG), conjugated ? "adjoint" : "transposed");
  });
}
