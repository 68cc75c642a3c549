export { multiply, multiplyLeg } from "./gemm";
export { hermitianEigen } from "./hermitian";
export { copyLines, legWeights, swapLastLegs } from "./layout";
export { addScaled, overlap, scaleAll } from "./long-vector";
export { qr } from "./qr";
export { svd } from "./svd";
export { tridiagonalEigen } from "./tridiagonal";
export { largest } from "./vector";
