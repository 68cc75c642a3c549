import { expect, test } from "vitest";
import { judge } from "../validation/harness/check.ts";
import { FIGURES } from "./figures.ts";

test.each(FIGURES.filter(({ slow }) => !slow).map((figure) => [figure.name, figure] as const))(
  "%s",
  async (_, { compare }) => {
    for (const comparison of await compare()) {
      const { met, detail } = judge({ ...comparison, source: "" });
      expect(met, `${comparison.name}: ${detail}`).toBe(true);
    }
  },
  300_000,
);
