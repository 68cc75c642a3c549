export { fillFourierTable, fourierTableSize } from "./fft";
export { fourierLeg } from "./leg";
