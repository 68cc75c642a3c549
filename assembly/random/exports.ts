export { fillRandom } from "./random";
