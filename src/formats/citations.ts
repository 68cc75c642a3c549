// The papers to cite for a result. report.html and the playground list them.

import type { Result } from "../model/result.ts";

const DVR = "Light and Carrington, Adv. Chem. Phys. 114, 263 (2000): discrete variable representations.";
const MCTDH = "Beck, Jäckle, Worth and Meyer, Phys. Rep. 324, 1 (2000): MCTDH.";
const HARTREE =
  "Madsen, Hansen, Zoccante, Monrad, Hansen and Christiansen, J. Chem. Phys. 149, 134110 (2018): TDH and X-TDH.";
const FLUX = "Miller, Schwartz and Tromp, J. Chem. Phys. 79, 4889 (1983): flux correlation functions.";
const WODRASZKA =
  "Wodraszka and Manthe, J. Phys. Chem. A 117, 7246 (2013): iterative diagonalisation, and rotation in the J = 0 states.";
const SERIES =
  "Cassam-Chenaï and Liévin, Int. J. Quantum Chem. 93, 245 (2003): generalised perturbation theory for rotation.";
const DAVIDSON = "Davidson, J. Comput. Phys. 17, 87 (1975): the eigensolver.";
const KICK = "Lively, Albareda, Sato, Kelly and Rubio, J. Phys. Chem. Lett. 12, 3074 (2021): spectra from a kick.";
const BOSONS = "Alon, Streltsov and Cederbaum, Phys. Rev. A 77, 033613 (2008): MCTDHB.";
const PARTICLES = "Alon, Streltsov and Cederbaum, J. Chem. Phys. 127, 154103 (2007): MCTDH for identical particles.";
const LOSS = "Kvaal, Phys. Rev. A 84, 022512 (2011): particle loss through absorbers.";
const METROLOGY = "Baak and Fischer, Phys. Rev. Lett. 132, 240803 (2024): metrology with self-consistent orbitals.";
const VARIATIONAL = "Bowman, Carrington and Meyer, Mol. Phys. 106, 2145 (2008): variational vibrational levels.";

/** By the method's name, in alphabetical order. Each is "authors, journal volume, page (year): what it gives." */
const METHOD_PAPERS: Record<string, readonly string[]> = {
  "cc-tdscf": ["Zhang, Lee and Zhang, J. Phys. Chem. A 110, 5513 (2006): CC-TDSCF."],

  contracted: [VARIATIONAL],

  ehrenfest: ["Ehrenfest, Z. Phys. 45, 455 (1927): classical motion in the mean field."],

  gdtwa: ["Lang, Vendrell and Hauke, J. Chem. Phys. 155, 024111 (2021): the discrete truncated Wigner approximation."],

  "fixed-modes": [METROLOGY],

  grid: [DVR, "Park and Light, J. Chem. Phys. 85, 5870 (1986): short iterative Lanczos."],

  "guided-basis": ["Saller and Habershon, J. Chem. Theory Comput. 11, 8 (2015): trajectory-guided basis sets."],

  icwf: [KICK],

  "iterative-mctdh": [MCTDH, WODRASZKA],

  jacobi: [VARIATIONAL],

  "jacobi-wilson": ["Leforestier et al., J. Chem. Phys. 114, 2099 (2001): the Jacobi-Wilson method."],

  lanczos: [DVR, DAVIDSON],

  mctdh: [MCTDH, "Beck and Meyer, Z. Phys. D 42, 113 (1997): the constant mean field scheme."],

  mctdhb: [BOSONS],

  mctdhbf: [PARTICLES],

  mctdhf: [PARTICLES],

  mfci: ["Cassam-Chenaï and Liévin, Int. J. Quantum Chem. 93, 245 (2003): mean-field configuration interaction."],

  "mv-rpmd": ["Duke and Ananth, J. Phys. Chem. Lett. 6, 4219 (2015): mapping-variable ring polymers."],

  radau: [VARIATIONAL],

  relaxation: [MCTDH, DAVIDSON],

  "rho-mctdh": [LOSS],

  tree: [
    "Lubich, Oseledets and Vandereycken, SIAM J. Numer. Anal. 53, 917 (2015): the projector-splitting integrator.",
    "Lindoy, Kloss and Reichman, J. Chem. Phys. 155, 174109 (2021): the same on trees.",
    "Ren, Li, Jiang and Shuai, J. Chem. Phys. 153, 084118 (2020): compressed operators.",
  ],

  tdh: [HARTREE],

  "tt-soft": [
    "Greene and Batista, J. Chem. Theory Comput. 13, 4034 (2017): the split-operator step on tensor trains.",
    "Oseledets, SIAM J. Sci. Comput. 33, 2295 (2011): tensor trains and their rounding.",
  ],

  "two-particle": [DVR, LOSS],

  vci: [VARIATIONAL, "Fetherolf and Berkelbach, J. Chem. Phys. 154, 074104 (2021): selected configurations."],

  vpt2: ["Rosnik and Polik, Mol. Phys. 112, 261 (2014): perturbation theory with resonances."],

  vscf: [VARIATIONAL],

  watson: [VARIATIONAL],

  "x-tdh": [HARTREE],
};

/** For results that have the field, whatever their method. */
const FIELD_PAPERS: Partial<Record<keyof Result, readonly string[]>> = {
  cumulativeProbability: [FLUX],

  fit: ["Jäckle and Meyer, J. Chem. Phys. 104, 7974 (1996): potentials in product form."],

  flux: ["Jäckle and Meyer, J. Chem. Phys. 105, 6778 (1996): flux analysis with absorbers."],

  gaps: ["Cerezo, Liu, Lin, Zhao, Improta and Santoro, J. Chem. Theory Comput. 14, 820 (2018): a classical solvent."],

  response: [KICK],

  metrology: [METROLOGY],

  lineList: ["Cassam-Chenaï and Liévin, J. Chem. Phys. 136, 174309 (2012): effective dipoles and intensities."],

  molecule: ["Watson, Mol. Phys. 15, 479 (1968): the Hamiltonian in normal coordinates."],

  rates: [FLUX],
};

export function citationsOf(result: Result): string[] {
  const ofFields = Object.entries(FIELD_PAPERS).flatMap(([field, papers]) =>
    result[field as keyof Result] ? papers : [],
  );
  const ofRotation = result.rotation ? [result.rotation.perturbation ? SERIES : WODRASZKA] : [];
  return [...new Set([...(METHOD_PAPERS[result.method] ?? []), ...ofFields, ...ofRotation])];
}
