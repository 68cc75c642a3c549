import { allocate, bytesInUse, release } from "./heap";
import { doubles, mark, rewind, rewindAll, scratch, zeros } from "./scratch";

describe("the heap", () => {
  it("gives blocks on cache lines that do not overlap, in any order of release", () => {
    const before = bytesInUse();
    const blocks = new StaticArray<usize>(64);
    const sizes = new StaticArray<usize>(64);
    let state: u32 = 1;
    let intact = true;
    for (let round = 0; round < 4000; round++) {
      state = state * 1664525 + 1013904223;
      const slot = <i32>(state >> 26);
      if (blocks[slot]) {
        intact = intact && load<u8>(blocks[slot]) === slot && load<u8>(blocks[slot] + sizes[slot] - 1) === slot;
        release(blocks[slot]);
      }
      sizes[slot] = 1 + (((state >> 4) & 0x1ffff) >> (round % 13));
      blocks[slot] = allocate(sizes[slot]);
      intact = intact && blocks[slot] % 64 === 0;
      memory.fill(blocks[slot], <u8>slot, sizes[slot]);
    }
    for (let slot = 0; slot < 64; slot++) release(blocks[slot]);
    expect(intact).toBeTruthy();
    expect(bytesInUse()).toBe(before);
  });

  it("joins free neighbours, so that one large block fits where many small ones were", () => {
    release(allocate(16 << 20));
    const blocks = new StaticArray<usize>(128);
    const pages = memory.size();
    for (let i = 0; i < 128; i++) blocks[i] = allocate(100000);
    for (let i = 0; i < 128; i++) release(blocks[(i * 37) % 128]);
    release(allocate(16 << 20));
    expect(memory.size()).toBe(pages);
  });

  it("refuses more than can be addressed, and goes on working", () => {
    expect(() => {
      allocate(0xffffff00);
    }).toThrow();
    release(allocate(8));
  });
});

describe("the scratch stack", () => {
  it("reuses what was rewound", () => {
    const position = mark();
    const first = doubles(10);
    first[3] = 7;
    rewind(position);
    expect(zeros(10).address).toBe(first.address);
    expect(first[3]).toBe(0);
    rewind(position);
  });

  it("frees the blocks that did not fit on it, and only those after the mark", () => {
    const position = mark();
    const before = bytesInUse();
    scratch(2 << 20);
    const middle = mark();
    const withOne = bytesInUse();
    scratch(3 << 20);
    rewind(middle);
    expect(bytesInUse()).toBe(withOne);
    expect(withOne).toBeGreaterThan(before);
    rewindAll();
    expect(bytesInUse()).toBe(before);
    expect(mark()).toBe(position);
  });

  it("refuses a size beyond 32 bits", () => {
    expect(() => {
      scratch(((<u64>1) << 32) + 64);
    }).toThrow();
  });
});
