// A whole run of a method inside another's, with its own refinement and error.

import type { Method, Propagator, Request } from "../methods/method.ts";
import type { Model } from "../model/model.ts";
import type { Control, Outcome, Steps } from "./pass.ts";
import { Solving } from "./solve.ts";

/** It records nothing but its series. Its grids stay as they are: the outer run reads `edges`, and enlarges them. */
export function subrun(
  model: Model,
  method: Method,
  request: Request,
  control: Omit<Control, "enlargements"> = { pass: 0, deadline: Infinity, mark() {} },
): Steps<Outcome> {
  const plain = { ...model, watch: false, job: { ...model.job, record: undefined } };
  const solving = new Solving({ ...control, enlargements: () => new Map() });
  return solving.solve(plain, { name: "inner", method, request, memory: 0 });
}

/** The method with `wrap` around each propagator that it makes. `change` gives the model that they get. */
export function wrapped(
  method: Method,
  wrap: (make: () => Propagator | undefined) => Propagator | undefined,
  change = (model: Model): Model => model,
): Method {
  const { coarser } = method;
  return {
    ...method,
    start: (model, request) => wrap(() => method.start(change(model), request) as Propagator) as Propagator,
    coarser: coarser && ((model, request) => wrap(() => coarser(change(model), request)) as Propagator),
    ladder(model, request) {
      const ladder = method.ladder?.(change(model), request);
      return (
        ladder && {
          next: () => wrap(() => ladder.next()),
          learn: (shorterSteps) => ladder.learn(shorterSteps),
          carry: (carry) => ladder.carry(carry),
        }
      );
    },
  };
}
