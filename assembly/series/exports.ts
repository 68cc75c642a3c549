export { multiplySeries, quarticBracket } from "./series";
