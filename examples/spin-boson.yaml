# Two levels lose their coherence to a warm Debye bath, which is given by its spectral density alone.
# Case (c) of Saller and Habershon, J. Chem. Theory Comput. 11, 8 (2015), in units of the tunnelling splitting.
# Their case (b) has wc=0.25, eta=5, beta=5, bias=0. Their case (a) has wc=1, eta=5, beta=1, bias=0, and needs
# rank=44, threshold=5e-4, accuracy=0.003.
version: 1
title: Spin-boson model at a finite temperature

parameters: { wc: 5, eta: 0.5, beta: 0.5, bias: 1, rank: 20, threshold: 2e-3, accuracy: 0.01 }

states: [up, down]
operators:
  sz: "|up><up| - |down><down|"
hamiltonian: bias * sz + |up><down| + |down><up|

baths:
  bath:
    coupling: sz
    density: eta * wc * w / (w^2 + wc^2)
    temperature: (1 / beta) au
    accuracy: accuracy

start: { state: up }
expectations: { sz: sz }
propagate: { until: 10, every: 0.25 }
tree: { rank: rank, threshold: threshold, step: 0.05, precision: single }
output: { time: au, energy: au }
