"""One FORCE trial, from a given matrix, in each of the implementations that the benchmark times."""

from dataclasses import dataclass
from importlib import import_module

import numba
import numpy as np
from scipy.linalg import blas

from oracles import textbook_force
from rforce import kernels
from rforce.arrays import Array, aligned_copy
from rforce.initializers.base import Wiring
from rforce.kernels.threads import count_parts, own_range, share
from rforce.learners.force import Force
from rforce.networks.rate import Rate
from support import ArraySignal, outputs_of


@dataclass
class Work:
    recurrent: Array
    feedback: Array
    state: Array
    target: Array
    """Its first half is for training, and its second half the test."""
    every: int

    @property
    def train(self) -> int:
        return len(self.target) // 2


def ours(work: Work, threads: int = 1) -> Array:
    network, learner = Rate(size=len(work.state)), Force(every=work.every)
    wiring = Wiring(work.recurrent, work.feedback, work.state)
    with kernels.use_threads(threads):
        return outputs_of(network, wiring, learner, ArraySignal(work.target, work.train))


def textbook(work: Work) -> Array:
    return textbook_force(
        work.recurrent, work.feedback, work.state, work.target, work.train, work.every
    )[0]


def careful_blas(work: Work) -> Array:
    """float64 throughout, with symmetric products and updates in place."""
    x, r, z = work.state.copy(), np.tanh(work.state), 0.0
    feedback, w, p = work.feedback[:, 0], np.zeros(len(x)), np.eye(len(x), order="F")
    outputs = np.empty(work.target.shape)
    for n, (target,) in enumerate(work.target):
        x = blas.dgemv(0.1, work.recurrent.T, r, beta=0.9, y=x, trans=1, overwrite_y=True)
        x = blas.daxpy(feedback, x, a=0.1 * z)
        np.tanh(x, out=r)
        outputs[n] = z = r @ w
        if n < work.train and (n + 1) % work.every == 0:
            k = blas.dsymv(1.0, p, r)
            c = 1 / (1 + r @ k)
            p = blas.dsyr(-c, k, a=p, overwrite_a=True)
            w = blas.daxpy(k, w, a=-c * (z - target))
    return outputs


def reservoirpy(work: Work, package: str) -> Array:
    """Its reservoir and RLS in a closed loop. It leaks the rates, and updates at each step."""
    nodes = import_module(f"{package}.nodes")
    reservoir = nodes.Reservoir(W=work.recurrent, Win=work.feedback, lr=0.1)
    readout = nodes.RLS(alpha=1.0, fit_bias=False)
    model = (reservoir >> readout) & (reservoir << readout)
    no_input = np.zeros((work.train, 0))
    model.initialize(no_input, work.target)
    reservoir.state = {"out": np.tanh(work.state)}  # from zero, nothing would ever happen
    if package.endswith("jax"):
        # In 0.4.3 a JAX model with feedback cannot be trained, so its nodes are stepped by hand.
        output = np.zeros(1)
        for target in work.target[: work.train]:
            output = readout._learning_step(reservoir.step(output), target)
    else:
        model.partial_fit(no_input, work.target[: work.train])
    return np.asarray(model.run(no_input))


def floor(work: Work) -> None:
    """Only read a float32 J at each step and half a float32 P at each update, with BLAS."""
    size = len(work.state)
    matrix = aligned_copy(work.recurrent, "float32")
    half = aligned_copy(work.recurrent[: size // 2], "float32")
    _read_matrices(matrix, half, work.state, len(work.target), work.train, work.every)


@numba.njit
def _read_matrices(
    matrix: Array, half: Array, vector: Array, steps: int, train: int, every: int
) -> None:
    short_vector = vector.astype(np.float32)
    product, half_product = np.empty_like(short_vector), np.empty(len(half), np.float32)
    for step in range(steps):
        np.dot(matrix, short_vector, product)
        if step < train and (step + 1) % every == 0:
            np.dot(half, short_vector, half_product)


@numba.njit(fastmath=True, _nrt=False)
def _read_part(part: int, parts: int, values: Array, totals: Array) -> None:
    first, stop = own_range(part, parts, len(values), 16)
    total, own = np.float32(0), values[first:stop]
    for i in range(len(own)):
        total += own[i]
    totals[part, 0] = total


@numba.njit
def read(team: Array, values: Array, times: int) -> None:
    """Only read these values, with the threads meeting after each time."""
    totals = np.zeros((len(team), 32))
    for _ in range(times):
        share(team, count_parts(team, len(team)), _read_part, (values, totals))
