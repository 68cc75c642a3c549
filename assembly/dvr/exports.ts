export { exponentialDerivative, legendreDvr, oscillatorDvr, sineDvr } from "./dvr";
