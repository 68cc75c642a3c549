export { evolve, lanczos, limitApplications } from "./sil";
