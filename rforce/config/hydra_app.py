"""Hydra's own part in a run: the output folder, the saved config, and multirun launchers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hydra._internal.hydra import Hydra
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from rforce.config.catalog import config_loader
from rforce.config.overrides import Overrides
from rforce.errors import InputError


class HydraApp:
    def __init__(self, overrides: Overrides, plugins: Path | None, multirun: bool) -> None:
        self._hydra = Hydra("rforce", config_loader(plugins))
        self._arguments = overrides.for_hydra()
        mode, self._key = (RunMode.MULTIRUN, "sweep") if multirun else (RunMode.RUN, "run")
        idle = ("hydra.run.",) if multirun else ("hydra.sweep", "hydra/launcher", "hydra.launcher")
        for argument in overrides.hydra:
            if argument.lstrip("+").startswith(idle):
                key = argument.partition("=")[0]
                remedy = "with -m: use hydra.sweep.dir" if multirun else "without -m"
                raise InputError(f"{key} has no effect {remedy}.")
        try:
            self.config = self._hydra.config_loader.load_configuration(
                "config", self._arguments, mode
            )
            self._folder = Path(self.config.hydra[self._key].dir).expanduser().absolute()
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(str(error).partition("\nConfig search path")[0].strip()) from error
        self._chosen = any(f"hydra.{self._key}.dir=" in argument for argument in overrides.hydra)

    def make_folder(self) -> Path:
        """Two runs that start in the same second get a folder each."""
        folder, attempt = self._folder, 1
        while True:
            try:
                folder.mkdir(parents=True, exist_ok=self._chosen)
                break
            except OSError as error:
                if self._chosen or not folder.is_dir():
                    raise InputError(
                        f"Cannot make the folder {folder}: {error.strerror}."
                    ) from error
                attempt += 1
                folder = self._folder.with_name(f"{self._folder.name}_{attempt}")
        self._arguments += Overrides({f"hydra.{self._key}.dir": str(folder)}).for_hydra()
        return folder

    def save_config(self) -> None:
        """Leave the composed config and the overrides in the folder's `.hydra`."""
        self._hydra.run("config", lambda _: None, self._arguments, with_log_configuration=False)

    def launch(self, job: Callable[[DictConfig], Any]) -> None:
        self._hydra.multirun("config", job, self._arguments, with_log_configuration=False)
