export { bathInfluence } from "./influence";
