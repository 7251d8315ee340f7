"""Hydra's own part in a run: composing files, the output folder, .hydra/ and launchers."""

import copy
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.completion_plugin import CompletionPlugin
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rforce.config.interpolation import for_omegaconf
from rforce.config.options import GROUPS
from rforce.config.overrides import Overrides
from rforce.errors import InputError

Config = dict[str, Any]
"""What ran, as a tree."""


@contextmanager
def _initialized() -> Iterator[Any]:
    """Hydra, set up for conf/. If rforce runs inside a Hydra app, that gets its own back."""
    outer = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        hydra.initialize_config_module("rforce.conf", job_name="rforce", version_base="1.3")
        yield GlobalHydra.instance().hydra
    finally:
        GlobalHydra.instance().hydra = outer


def _search_path(plugins: Path | None) -> list[str]:
    return Overrides({"hydra.searchpath": [f"file://{plugins}"]}).for_hydra() if plugins else []


def compose_file(group: str, name: str, plugins: Path | None) -> DictConfig:
    """One file of a group, with the files of its defaults list."""
    try:
        with _initialized():
            config = hydra.compose(None, [f"+{group}={name}", *_search_path(plugins)])
    except HydraException as error:
        raise ValueError(str(error).partition("\nConfig search path")[0]) from error
    # A file headed `# @package _global_` has its content at the top.
    return config.get(group) or OmegaConf.masked_copy(config, list(set(map(str, config)) - {group}))


def print_completion_script(action: str, shell: str) -> None:
    """Hydra's script to `install` or `uninstall` completion in a shell."""
    with _initialized() as app:
        found: list[Any] = Plugins.instance().discover(CompletionPlugin)
        plugin = next(plugin for plugin in found if plugin.provides() == shell)
        getattr(plugin(app.config_loader), action)()


class HydraApp:
    """Making one checks the `hydra.` overrides, and writes nothing."""

    def __init__(
        self, overrides: Overrides, ran: Config, plugins: Path | None, multirun: bool
    ) -> None:
        self._ran, self._arguments = ran, [*_search_path(plugins), *overrides.for_hydra()]
        mode, self._key = (RunMode.MULTIRUN, "sweep") if multirun else (RunMode.RUN, "run")
        idle = ("hydra.run.",) if multirun else ("hydra.sweep", "hydra/launcher", "hydra.launcher")
        for argument in overrides.hydra:
            if argument.lstrip("+").startswith(idle):
                key = argument.partition("=")[0]
                remedy = "with -m: use hydra.sweep.dir" if multirun else "without -m"
                raise InputError(f"{key} has no effect {remedy}.")
        try:
            with _initialized() as app:
                composed = app.config_loader.load_configuration("config", self._arguments, mode)
            self._config = _with_hydra(ran, composed.hydra)
            self._folder = Path(self._config.hydra[self._key].dir).expanduser().absolute()
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(str(error).partition("\nConfig search path")[0].strip()) from error
        self._chosen = any(f"hydra.{self._key}.dir=" in argument for argument in overrides.hydra)
        subdir = Path(self._config.hydra.output_subdir or "")
        if subdir.anchor or ".." in subdir.parts:
            raise InputError(f"hydra.output_subdir={subdir}: it should lie in the run's folder.")

    @property
    def chosen_folder(self) -> Path | None:
        """The folder, if the user named it. Otherwise the run gets a new one."""
        return self._folder if self._chosen else None

    def files(self, jobs: int) -> list[str]:
        """What `save_config` or `launch` writes, as far as can be told before the jobs start."""
        own = self._config.hydra
        names = ("config", "hydra", "overrides") if own.output_subdir is not None else ()
        record = [Path(own.output_subdir, f"{name}.yaml").as_posix() for name in names]
        if self._key == "run":
            return record
        numbers = range(jobs if "subdir: ${hydra.job.num}\n" in OmegaConf.to_yaml(own.sweep) else 0)
        return ["multirun.yaml", *(f"{number}/{name}" for number in numbers for name in record)]

    @property
    def launcher(self) -> str:
        """The name of the launcher's class."""
        return self._config.hydra.launcher["_target_"].rpartition(".")[2]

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
        self._folder = folder
        self._config.hydra[self._key].dir = for_omegaconf(str(folder))
        return folder

    def save_config(self, draft: Path) -> None:
        """`draft` is where the folder's files are written until the run has ended."""
        _write_record(self._ran, self._config.hydra, self._folder, draft)

    def launch(self, job: Callable[[int], None], configs: list[Config], draft: Path) -> None:
        """Have Hydra's launcher call `job` with each job's number. `configs` has what each runs."""
        # Hydra writes over whatever is there, so it gets the draft, and we write the jobs' records.
        given: Config = {"hydra.sweep.dir": str(draft), "hydra.output_subdir": None}
        if "submitit_folder" in self._config.hydra.launcher:  # its logs are read while jobs run
            given["hydra.launcher.submitit_folder"] = self._config.hydra.launcher.submitit_folder
        # Hydra names the jobs' folders by itself, and must have the true values for that.
        typed = {argument.lstrip("+").partition("=")[0] for argument in self._arguments}
        subdir = OmegaConf.to_yaml(self._config.hydra.sweep)
        for key in set(re.findall(r"\$\{(?!hydra)([\w.]+)\}", subdir)) - typed:
            given[key] = OmegaConf.select(self._config, key)
        arguments = [*self._arguments, *Overrides(given).for_hydra()]
        task = _Task(job, configs, self._config.hydra, self._folder, draft)
        try:
            with _initialized() as app:
                app.multirun("config", task, arguments, with_log_configuration=False)
        finally:
            OmegaConf.save(self._config, draft / "multirun.yaml")


@dataclass
class _Task:
    job: Callable[[int], None]
    configs: list[Config]
    as_typed: DictConfig
    """Hydra's settings, before they were pointed at the draft."""
    folder: Path
    draft: Path

    def __call__(self, _: DictConfig) -> None:
        own: Any = OmegaConf.to_container(HydraConfig.get())
        number = int(own["job"]["num"])
        subdir = Path(os.path.relpath(own["runtime"]["output_dir"], self.draft))
        own["sweep"]["dir"] = for_omegaconf(str(self.folder))
        own["output_subdir"] = self.as_typed.output_subdir
        own["overrides"]["hydra"] = OmegaConf.to_container(self.as_typed.overrides.hydra)
        if ".." not in subdir.parts:
            node = OmegaConf.create(own)
            _write_record(self.configs[number], node, self.folder / subdir, self.draft / subdir)
        self.job(number)


def _with_hydra(ran: Config, hydra_node: DictConfig) -> DictConfig:
    """Hydra composes without `prefers` and experiments, so its choices need putting right."""
    own: Any = copy.deepcopy(OmegaConf.to_container(hydra_node))
    for group in GROUPS:
        option = (ran.get(group) or {}).get("option")
        own["runtime"]["choices"][group] = option if isinstance(option, str) else None
    for mode in ("run", "sweep"):
        own[mode]["dir"] = str(own[mode]["dir"]).replace("${hydra:", "${hydra.")
    return OmegaConf.create(for_omegaconf(ran) | {"hydra": own})


def _write_record(ran: Config, hydra_node: DictConfig, folder: Path, draft: Path) -> None:
    config = _with_hydra(ran, hydra_node)
    if config.hydra.output_subdir is not None:
        config.hydra.runtime.output_dir = for_omegaconf(str(folder))
        record = draft / config.hydra.output_subdir
        record.mkdir(parents=True, exist_ok=True)
        save_config(ran, record / "config.yaml")
        OmegaConf.save(OmegaConf.masked_copy(config, "hydra"), record / "hydra.yaml")
        OmegaConf.save(config.hydra.overrides.task, record / "overrides.yaml")


def save_config(ran: Config, path: Path) -> None:
    OmegaConf.save(OmegaConf.create(for_omegaconf(ran)), path)
