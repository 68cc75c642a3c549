# A proton with too little energy meets a barrier, and part of it comes out on the other side.
version: 1
title: A proton tunnels through a barrier

parameters:
  height: 0.5 eV
  width: 0.08 angstrom
  energy: 0.3 eV
  mass: 1.00728 amu

modes:
  x: { basis: fourier, points: 384, from: -5 angstrom, to: 5 angstrom }

hamiltonian: p(x)^2 / (2*mass) + height / cosh(x/width)^2

start:
  modes:
    x: { gaussian: { centre: -2.2 angstrom, width: 0.35 angstrom, momentum: sqrt(2*mass*energy) } }

expectations: { beyond: step(x) }
propagate: { until: 64 fs, every: 0.2 fs }
