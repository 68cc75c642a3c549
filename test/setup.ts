import { loadKernels } from "../bindings/instance.ts";

await loadKernels();
