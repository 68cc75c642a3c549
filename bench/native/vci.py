"""The rival of bench/suites/levels.ts: SciPy's eigsh on the VCI matrix of a cubic and quartic force field.

Reads {"frequencies", "monomials": [[coefficient, modes]], "quanta", "levels"} and prints the levels and the times.
"""

import itertools
import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

job = json.load(sys.stdin)
frequencies = np.array(job["frequencies"])
modes, quanta = len(frequencies), job["quanta"]
started = time.perf_counter()

# Two shells more than the basis, so that products of four coordinates are exact. The basis comes first.
base = quanta + 4
places = base ** np.arange(modes, dtype=np.int64)
shells = [
    np.array([sum(c) for c in itertools.combinations_with_replacement(places.tolist(), n)], dtype=np.int64)
    for n in range(quanta + 3)
]
keys = np.concatenate(shells)
size = sum(len(shell) for shell in shells[: quanta + 1])
numbers = keys[:, None] // places % base
order = np.argsort(keys)


def coordinate(mode):
    upper = np.nonzero(numbers[:, mode])[0]
    lower = order[np.searchsorted(keys, keys[upper] - places[mode], sorter=order)]
    half = sparse.csr_matrix((np.sqrt(numbers[upper, mode] / 2), (lower, upper)), shape=(len(keys), len(keys)))
    return half + half.T


q = [coordinate(mode) for mode in range(modes)]
images = {(): sparse.eye(len(keys), size, format="csr")}


def image(factors):
    if factors not in images:
        images[factors] = q[factors[0]] @ image(factors[1:])
    return images[factors]


sums = {}
for coefficient, factors in job["monomials"]:
    left, term = tuple(factors[:2]), coefficient * image(tuple(factors[2:]))
    sums[left] = sums[left] + term if left in sums else term
matrix = sparse.diags((numbers[:size] + 0.5) @ frequencies).tocsr()
for left, right in sums.items():
    matrix = matrix + (image(left).T @ right).tocsr()

built = time.perf_counter()
levels = eigsh(matrix, k=job["levels"], which="SA", tol=1e-9, return_eigenvectors=False)
solved = time.perf_counter()
json.dump({"levels": sorted(levels), "build": built - started, "solve": solved - built}, sys.stdout)
