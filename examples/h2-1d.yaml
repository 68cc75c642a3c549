# A kick makes the dipole of a one-dimensional H2 ring, and its transform is the vibronic absorption spectrum.
# Two electrons and the bond length move together, with no surfaces. The model is that of Lively, Albareda, Sato, Kelly
# and Rubio, J. Phys. Chem. Lett. 12, 3074 (2021). The exact lines lie at 9.205, 9.420, 9.628 and 9.829 eV; more
# configurations come closer (--set configurations=2048), and --method grid reaches them at far greater cost.
version: 1
title: One-dimensional H2

parameters: { proton: 1836, configurations: 512 }
modes:
  r1: { basis: sine, points: 48, from: -14.1, to: 14.1 }
  r2: { basis: sine, points: 48, from: -14.1, to: 14.1 }
  R: { basis: sine, points: 52, from: 0.9, to: 4.98 }

hamiltonian:
  - p(R)^2 / proton + 1 / R
  - (p(r1)^2 + p(r2)^2) * (2*proton + 1) / (4*proton)
  - 1 / sqrt((r1 - r2)^2 + 1)
  - -1 / sqrt((r1 + R/2)^2 + 1) - 1 / sqrt((r1 - R/2)^2 + 1)
  - -1 / sqrt((r2 + R/2)^2 + 1) - 1 / sqrt((r2 - R/2)^2 + 1)

# Only a guess of the densities, from which the configurations are drawn. What is kicked is the ground state.
start:
  modes:
    r1: { gaussian: { width: 1.5 } }
    r2: { gaussian: { width: 1.5 } }
    R: { gaussian: { centre: 2.3, width: 0.5 } }
kick: { dipole: -(r1 + r2), eigenstate: 0, from: 8.5 eV, to: 11.5 eV }
propagate: { until: 10000, every: 2 }
method: icwf
icwf: { configurations: configurations, symmetric: [r1, r2] }
