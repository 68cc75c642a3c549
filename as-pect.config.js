// Runs every assembly/**/*.spec.ts inside WebAssembly: npm run test:kernels

export default {
  entries: ["assembly/**/*.spec.ts"],
  instantiate(memory, createImports, instantiate, binary) {
    const fail = (fault) => {
      throw new Error(`A kernel gave up with fault ${fault} (see assembly/runtime/fail.ts).`);
    };
    return instantiate(binary, createImports({ env: { memory }, fail: { fail } }));
  },
};
