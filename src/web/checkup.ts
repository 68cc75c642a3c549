// What the benchmark page and the cross-runtime tests load. It shares its chunks with the library, but is no part of its API.

export { verify } from "../run/verify.ts";
export { benchmark } from "./benchmark.ts";
