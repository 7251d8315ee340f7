"""Plain NumPy statements of the equations, which the tuned code must agree with."""

import numpy as np


def textbook_force(recurrent, feedback, state, target, train_steps, every=2, alpha=1.0, dt=0.1):
    """FORCE on a rate network. `feedback` is N × m, `target` steps × m. Returns z and w."""
    x, r, z = state.copy(), np.tanh(state), np.zeros(target.shape[1])
    w, p = np.zeros(feedback.shape), np.eye(len(x)) / alpha
    outputs = np.empty(target.shape)
    for n in range(len(target)):
        x += dt * (-x + recurrent @ r + feedback @ z)
        r = np.tanh(x)
        outputs[n] = z = r @ w
        if n < train_steps and (n + 1) % every == 0:
            k = p @ r
            c = 1 / (1 + r @ k)
            p -= np.outer(c * k, k)
            w -= np.outer(c * k, z - target[n])
    return outputs, w
