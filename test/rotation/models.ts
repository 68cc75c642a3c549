// A made-up symmetric top.

const POINTS = [0, 1, 2].map((at) => [
  2.2 * Math.cos((2 * Math.PI * at) / 3),
  2.2 * Math.sin((2 * Math.PI * at) / 3),
  1.5,
]);
const BOND = Math.hypot(2.2, 1.5);
const GAP = 2.2 * Math.sqrt(3);

/** A pyramid like PH3, held by springs so stiff that it is nearly rigid, with fixed charges. */
export const pyramid = () => ({
  molecule: {
    atoms: [{ element: "P", position: [0, 0, 0] }, ...POINTS.map((position) => ({ element: "H", position }))],
    coordinates: Object.fromEntries(
      [2, 3, 4].flatMap((atom) => [
        [`r${atom}`, { distance: [1, atom] }],
        [`g${atom}`, { distance: [atom, ((atom - 1) % 3) + 2] }],
      ]),
    ),
    potential: [2, 3, 4].map((atom) => `10*(r${atom} - ${BOND})^2 + 1.2*(g${atom} - ${GAP})^2`),
    dipole: Object.fromEntries([..."xyz"].map((x) => [x, `0.05*(${x}2 + ${x}3 + ${x}4 - 3*${x}1)`])),
    order: 3,
  },
  vci: { quanta: 3 },
});
