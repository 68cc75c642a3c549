export { evolve, lanczos } from "./sil";
