"""Overrides, YAML files and plug-ins. The only folder that imports Hydra."""
