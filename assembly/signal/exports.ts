export { fourierSum } from "./fourier-sum";
