"""The spiking networks in plain NumPy, straight from their equations."""

import numpy as np

from rforce.networks.neurons import Izhikevich, Theta
from rforce.signals import Phase
from rforce.simulation.loop import Observer


def plain_spiking(network, signal, alpha, every):
    """FORCE from a connected network's weights and state, which are left as they are.

    Yields each step's output and the neurons that fired. Only their columns of J are summed.
    """
    net = network
    unit = 1e-3 if isinstance(net, Izhikevich) else 1.0
    dt, tau_r, tau_d = net.dt / unit, net.tau_rise / unit, net.tau_decay / unit
    fast, slow = np.exp(-dt / tau_r), np.exp(-dt / tau_d)
    columns = np.ascontiguousarray(net.recurrent().T)
    v = net.state.copy()
    u, r, h, s, hs = np.zeros((5, net.size))
    last_spike = np.full(net.size, -np.inf)
    w = np.zeros((signal.output_count, net.size))
    z = np.zeros(signal.output_count)
    p = np.eye(net.size) / alpha
    train, steps = signal.phases.train, signal.phases.steps

    for start in steps[::1000]:
        block = signal.block(start, min(start + 1000, steps.stop))
        for n, (f, values, channels) in enumerate(
            zip(block.target, *block.inputs, strict=True), start
        ):
            current = s + z @ net.feedback + net.bias
            for value, channel in zip(values, channels, strict=True):
                current += value * net.input_weights[channel]

            if isinstance(net, Theta):
                cosine = np.cos(v)
                v = v + dt * (1 - cosine + np.pi**2 * (1 + cosine) * current)
                fired = np.flatnonzero(v >= np.pi)
                v[fired] = -np.pi
            elif isinstance(net, Izhikevich):
                dv = net.steepness * (v - net.rest) * (v - net.threshold) - u + current
                du = net.resonance * (v - net.rest) - u
                v = v + dt / net.capacitance * dv
                u = u + dt * unit / net.tau_adaptation * du
                fired = np.flatnonzero(v >= net.peak)
                v[fired] = net.reset
                u[fired] += net.adaptation_jump
            else:
                free = n - last_spike > round(net.refractory / dt)
                v = v + dt / net.tau_membrane * free * (current - v)
                fired = np.flatnonzero(v >= net.threshold)
                v[fired] = net.reset
                last_spike[fired] = n

            r, h = r * fast + h * dt, h * slow
            s, hs = s * fast + hs * dt, hs * slow
            if len(fired):
                h[fired] += 1 / (tau_r * tau_d)
                hs += columns[fired].sum(axis=0) / (tau_r * tau_d)
            z = w @ r
            yield z, fired

            if n in train and (n - train.start + 1) % every == 0:
                k = p @ r
                gain = k / (1 + r @ k)
                p -= np.outer(gain, k)
                w -= np.outer(z - f, gain)


class Judging(Observer):
    """Shows the test phase to a signal's own judge, without the scoring of a whole trial."""

    def __init__(self, signal):
        self._judge = signal.task_scorer()

    def observe(self, phase, block, outputs):
        if phase == Phase.TEST:
            self._judge.observe(block, outputs)

    def task_scores(self):
        return self._judge.task_scores(None)
