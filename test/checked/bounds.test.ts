import { describe, expect, test } from "vitest";
import { kernels } from "../../bindings/instance.ts";
import { CASES, verify } from "../../src/run/verify.ts";

// New memory is full of NaN here, so equal bits also show that nothing is read before it is written.
test.each(CASES)("%s stays within its arrays, and gives the shipped bits", async (name) => {
  const { value } = await verify(1, [name]).next();
  expect(value.failure).toBeUndefined();
  expect(value.fingerprint).toBe(value.shipped);
});

describe("the checks trap", () => {
  const { allocate, release, fillRandom, copyLines } = kernels();

  test("an index past the end", () => {
    expect(() => fillRandom(allocate(80), 11, 1)).toThrow(WebAssembly.RuntimeError);
  });

  test("a bulk copy past the end, when the block is freed", () => {
    const target = allocate(80);
    copyLines(allocate(88), 0, target, 0, 1, 11);
    expect(() => release(target)).toThrow(WebAssembly.RuntimeError);
  });

  test("the use of a freed block, and freeing it twice", () => {
    const block = allocate(80);
    release(block);
    expect(() => fillRandom(block, 1, 1)).toThrow(WebAssembly.RuntimeError);
    expect(() => release(block)).toThrow(WebAssembly.RuntimeError);
  });
});
