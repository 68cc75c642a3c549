# A light particle tunnels through an Eckart barrier, twenty times faster at room temperature than classically.
# The rate comes from the flux correlation function, and is known in closed form. Try --set T=500 or --set V0=0.3eV.
version: 1
title: Thermal rate through an Eckart barrier

parameters:
  V0: 0.425 eV
  a: 0.734
  m: 1061
  T: 300 # kelvin

modes:
  x: { basis: fourier, points: 512, from: -36, to: 36 }

hamiltonian:
  - p(x)^2 / (2 * m) + V0 / cosh(x / a)^2
  # The absorber acts only in real time, and keeps what has left the barrier from coming back. It rises slowly,
  # since the waves that tunnel at low temperatures are long.
  - -i * 2 * V0 * ramp((abs(x) - 6) / 30)^4

rate:
  mode: x
  temperatures: [T]
  reactants: { mass: m }

tolerance: 2e-4
