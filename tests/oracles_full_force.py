"""full-FORCE in plain NumPy."""

import numpy as np


def textbook_full_force(
    recurrent,
    feedback,
    state,
    target,
    due,
    *,
    settle=0,
    hints=None,
    external=None,
    noise=None,
    alpha=1.0,
    leak=0.1,
):
    """Settle, train for `len(due)` steps with an update where `due` is true, and test.

    `feedback` is N × (outputs + hints). `external`, which is W_in u, and `noise` are steps × N.
    Returns z, J and w.
    """
    size = len(state)
    taught = target if hints is None else np.hstack([target, hints])
    x, teacher_x, r = state.copy(), state.copy(), np.tanh(state)
    j, w, p = np.zeros((size, size)), np.zeros((size, target.shape[1])), np.eye(size) / alpha
    drive = recurrent @ r
    outputs = np.empty(target.shape)
    for n in range(len(target)):
        u = 0 if external is None else external[n]
        x += leak * (-x + (drive if n < settle else j @ r) + u)
        x += 0 if noise is None else noise[n]
        r = np.tanh(x)
        outputs[n] = z = r @ w
        if n >= settle + len(due):
            continue
        teacher_x += leak * (-teacher_x + drive + u)
        drive = recurrent @ np.tanh(teacher_x) + feedback @ taught[n]
        if n >= settle and due[n - settle]:
            k = p @ r
            c = 1 / (1 + r @ k)
            p -= np.outer(c * k, k)
            j -= np.outer(j @ r - drive, c * k)
            w -= np.outer(c * k, z - target[n])
    return outputs, j, w
