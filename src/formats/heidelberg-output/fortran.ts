// Numbers as Fortran's edit descriptors print them. One that is too wide takes more room, where Fortran prints stars.

export const integer = (value: number, width: number): string => String(value).padStart(width);

/** Fw.d */
export const fixed = (value: number, width: number, decimals: number): string =>
  value.toFixed(decimals).padStart(width);

function withExponent(mantissa: string, exponent: number, digits: number): string {
  return `${mantissa}E${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(digits, "0")}`;
}

/** ESw.dEe, as in 1.234E-05 */
export function scientific(value: number, width: number, decimals: number, exponentDigits = 2): string {
  const [mantissa, exponent] = value.toExponential(decimals).split("e");
  return withExponent(mantissa, Number(exponent), exponentDigits).padStart(width);
}

/** Ew.d, as in 0.1234E-04 */
export function exponential(value: number, width: number, decimals: number): string {
  const [mantissa, exponent] = value.toExponential(decimals - 1).split("e");
  return withExponent(mantissa.replace(/(\d)\.?/, "0.$1"), value === 0 ? 0 : Number(exponent) + 1, 2).padStart(width);
}

/** Gw.d */
export function general(value: number, width: number, digits: number): string {
  const before = Number(value.toExponential(digits - 1).split("e")[1]) + 1;
  if (before < 0 || before > digits) return exponential(value, width, digits);
  return `${(value.toFixed(digits - before) + (before === digits ? "." : "")).padStart(width - 4)}    `;
}

export function inLines<Item>(items: readonly Item[], count: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / count) }, (_, line) =>
    items.slice(line * count, (line + 1) * count),
  );
}
