# Bosons in a harmonic trap pull on each other with springs, and their energy is known exactly: 1/2 + (N - 1) sqrt(1 + 2 N K) / 2.
# Try --set N=100 --set K=0.02, or --set N=3 --set K=2.
version: 1
title: Bosons with harmonic forces

parameters:
  N: 10
  K: 0.5 / 9

modes:
  # The frequency is that of a boson in the mean field of the others.
  x: { basis: oscillator, frequency: sqrt(1 + 2*K*(N - 1)), points: 40, grows: true }

hamiltonian: (p(x)^2 + x^2) / 2

particles:
  species:
    atoms: { bosons: N }
  forces:
    - pair: K * (x - x')^2

expectations: { x2: x^2 }
levels: 1
tolerance: 2e-7
output: { energy: au }
