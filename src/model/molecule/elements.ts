// Atomic masses in daltons, from the Atomic Mass Evaluation as tabulated by NIST.

/** The most abundant isotope of each element stands first. */
const ISOTOPES: Record<string, number[]> = {
  H: [1.00782503223, 2.01410177812, 3.0160492779],
  He: [4.00260325413, 3.0160293201],
  Li: [7.0160034366, 6.0151228874],
  Be: [9.012183065],
  B: [11.00930536, 10.01293695],
  C: [12, 13.00335483507, 14.0032419884],
  N: [14.00307400443, 15.00010889888],
  O: [15.99491461957, 16.9991317565, 17.99915961286],
  F: [18.99840316273],
  Ne: [19.9924401762, 21.991385114],
  Na: [22.989769282],
  Mg: [23.985041697, 24.985836976, 25.982592968],
  Al: [26.98153853],
  Si: [27.97692653465, 28.9764946649, 29.973770136],
  P: [30.97376199842],
  S: [31.9720711744, 32.9714589098, 33.967867004],
  Cl: [34.968852682, 36.965902602],
  Ar: [39.9623831237, 35.967545105],
  K: [38.9637064864, 40.9618252579],
  Ca: [39.962590863],
  Ge: [73.921177761],
  As: [74.92159457],
  Se: [79.9165218],
  Br: [78.9183376, 80.9162897],
  Kr: [83.9114977282],
  I: [126.9044719],
  Xe: [131.9041550856],
};

/** Of `O`, `D`, `13C` or `C13`; undefined if the table lacks it. */
export function isotopeMass(name: string): number | undefined {
  const [, before, symbol, after] = /^(\d*)([A-Z][a-z]?)(\d*)$/.exec({ D: "2H", T: "3H" }[name] ?? name) ?? [];
  if (!symbol || !Object.hasOwn(ISOTOPES, symbol) || (before && after)) return undefined;
  return ISOTOPES[symbol].find((mass) => !(before || after) || Math.round(mass) === Number(before || after));
}

/** The nuclear spins of the isotopes above that have one. */
const SPINS: [spin: number, isotopes: string][] = [
  [0.5, "1H 3H 3He 13C 15N 19F 29Si 31P"],
  [1, "2H 6Li 14N"],
  [1.5, "7Li 9Be 11B 23Na 33S 35Cl 37Cl 39K 41K 75As 79Br 81Br"],
  [2.5, "17O 25Mg 27Al 127I"],
  [3, "10B"],
];

/** Of the isotope whose atom or bare nucleus has this mass in daltons; undefined if the table lacks it. */
export function nuclearSpin(mass: number): number | undefined {
  const [nearest] = Object.entries(ISOTOPES)
    .flatMap(([symbol, masses]) => masses.map((own) => ({ name: `${Math.round(own)}${symbol}`, own })))
    .sort((a, b) => Math.abs(a.own - mass) - Math.abs(b.own - mass));
  if (Math.abs(nearest.own - mass) > 6e-4 * mass) return undefined;
  return SPINS.find(([, names]) => names.split(" ").includes(nearest.name))?.[0] ?? 0;
}
