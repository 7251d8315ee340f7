"""The power-law paper's trial in plain NumPy."""

import numpy as np


def textbook_power_law(
    recurrent, feedback, state, target, settle_steps, train_steps,
    power=0.5, refractory=0.0, every=3, alpha=1.0, dt=0.01,
):  # fmt: skip
    """FORCE on a power-law network. `feedback` is N × m, `target` steps × m. Returns z and w."""

    def rates(x):
        f = np.maximum(x, 0) ** power
        return f / (refractory * f + 1)

    x, r, z = state.copy(), rates(state), np.zeros(target.shape[1])
    w, p = np.zeros(feedback.shape), np.eye(len(x)) / alpha
    outputs = np.empty(target.shape)
    for n in range(len(target)):
        x += dt * (-x + recurrent @ r + feedback @ z)
        r = rates(x)
        outputs[n] = z = r @ w
        trained = n + 1 - settle_steps
        if 0 < trained <= train_steps and trained % every == 0:
            k = p @ r
            c = 1 / (1 + r @ k)
            p -= np.outer(c * k, k)
            w -= np.outer(c * k, z - target[n])
    return outputs, w
