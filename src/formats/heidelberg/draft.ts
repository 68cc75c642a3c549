// What the parts of the reader share while they put a job together.

import { withMemory } from "../../../bindings/memory.ts";
import { buildBasis } from "../../model/basis.ts";
import type { BasisSpec, Origin, Table } from "../../model/job.ts";
import type { Surface } from "../../model/keys/fit.ts";
import { quoteName } from "../../model/syntax.ts";
import type { Source } from "../reader.ts";
import { decodeText } from "../text.ts";
import { fail } from "./lines.ts";
import type { Parameters } from "./parameters.ts";

export type At = { origin: Origin };

/** A degree of freedom: a line of the primitive basis. */
export interface Dof {
  label: string;
  /** Its name in the job. */
  name: string;
  origin: Origin;
  /** As the line gives it. */
  size: number;
  /** The basis's keyword in lower case; `spin` for a sine grid with that option. */
  type: string;
  /** Undefined for the electronic states. */
  basis?: BasisSpec;
  /** The option `sdq`. */
  symmetrised?: boolean;
  /** Of a KLeg or PLeg angle and of its K or azimuth: the two of them. */
  sphere?: { polar: Dof; azimuthal: Dof };
  /** What operators have been seen to do on its grid: address points, count quanta, or differentiate. */
  indexed?: boolean;
  laddered?: boolean;
  differentiated?: boolean;
}

export const joinPath = (folder: string, path: string): string =>
  /^[/~]/.test(path) || /^\.?\/?$/.test(folder) ? path : `${folder.replace(/\/$/, "")}/${path}`;

export class Files {
  constructor(readonly source: Source) {}

  /** A path that is relative to the input, as errors should name it. */
  name(path: string): string {
    return joinPath(this.source.name.slice(0, this.source.name.lastIndexOf("/") + 1), path.replace(/^\.\//, ""));
  }

  bytes(path: string, what: string, at: At, advice = ""): Uint8Array {
    return this.source.neighbour(path) ?? fail(`The ${what} "${path}" is missing.${advice}`, at);
  }

  text(path: string, what: string, at: At, advice = ""): string {
    return decodeText(this.bytes(path, what, at, advice), this.name(path));
  }
}

/** Assumptions and changes, each told once, with the first line that led to it. */
export class Remarks {
  readonly #texts = new Map<string, string>();

  readonly add = (text: string, { origin }: At): void => {
    const place = [origin.file.split("/").at(-1), origin.line].filter(Boolean).join(":");
    if (!this.#texts.has(text)) this.#texts.set(text, `${place}: ${text}`);
  };

  get all(): string[] {
    return [...this.#texts.values()];
  }
}

export class Draft {
  readonly origins = new Map<string, Origin>();
  readonly tables = new Map<string, Table>();
  readonly surfaces = new Map<string, Surface>();
  /** By label. */
  readonly dofs = new Map<string, Dof>();
  /** Those that the run includes. */
  readonly active = new Set<Dof>();
  electronic: Dof | undefined;
  readonly #tableNames = new Map<string, string>();
  readonly #grids = new Map<Dof, { points: readonly number[]; rootWeights: readonly number[] }>();

  constructor(
    readonly files: Files,
    readonly parameters: Parameters,
    readonly remark: Remarks["add"],
  ) {}

  grid(dof: Dof): { points: readonly number[]; rootWeights: readonly number[] } {
    const spec = dof.basis ?? { basis: "discrete", points: dof.size };
    const grid =
      this.#grids.get(dof) ??
      this.parameters.evaluate(dof, (names) =>
        withMemory(() => {
          const { points, rootWeights } = buildBasis(spec, names, "basis");
          return { points, rootWeights };
        }),
      );
    this.#grids.set(dof, grid);
    return grid;
  }

  /** Adds a table, once for each `key`, and returns it as an operator on `variable`. */
  table(key: string, variable: string, at: At, build: () => Table): string {
    let name = this.#tableNames.get(key);
    if (name === undefined) {
      name = key.replace(/[^\p{L}\p{N}]+/gu, "_");
      while (this.tables.has(name)) name += "_";
      this.tables.set(name, build());
      this.#tableNames.set(key, name);
      this.origins.set(`tables.${name}`, at.origin);
    }
    return `${quoteName(name)}(${variable})`;
  }

  /** A table of a matrix on the grid of `dof`. */
  matrix(symbol: string, dof: Dof, at: At, element: (row: number, column: number) => number): string {
    return this.table(`${symbol} ${dof.name}`, quoteName(dof.name), at, () => {
      const { points } = this.grid(dof);
      if (points.length > 2048) fail(`"${symbol}" needs a grid of 2048 points or fewer.`, at);
      return { matrix: points.map((_, row) => points.map((_, column) => element(row, column))) };
    });
  }
}
