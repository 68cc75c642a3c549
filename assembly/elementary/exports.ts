export { binary, mapBinary, mapUnary, unary } from "./elementary";
