"""What a stored model gives. The same calls wrote the records in tests/released, and check them."""

import numpy as np
import pandas as pd

from running import compute, saved

SAMPLES = 10


def read_record(folder):
    """The table on which the models of a record were trained."""
    return pd.read_csv(folder / "record.csv", parse_dates=["date"], index_col="date")


def generated(model, case):
    if case.get("restart"):
        model.network.restart()
    inputs = case["inputs"]
    if isinstance(inputs, int):  # a count
        inputs = np.full((SAMPLES, inputs), 0.5) if inputs else None
    return model.generate(SAMPLES, inputs)


def from_context(model, case, record):
    """The end of a prediction, or a forecast, from all of the record but its last rows."""
    series = record[case["context"]]
    inputs = record[case["context_inputs"]] if case.get("context_inputs") else None
    if case.get("as_arrays"):
        series = series.to_numpy()
    if case.get("horizon"):
        return model.predict(series, inputs)[-SAMPLES:]
    return model.forecast(series[:-SAMPLES], SAMPLES, inputs)


def trained_on(path, case, plugins=None):
    """The output while `load=` trains the model further and tests it."""
    data = [f"target.path={path.parent / case['data']}"] if "data" in case else []
    overrides = (f"load={path}", f"plugins={plugins or 'null'}", *data, *case["overrides"])
    with np.load(saved(compute(*overrides, "save=[trace]"), "trace")) as trace:
        return trace["output"][:: case["stride"]]
