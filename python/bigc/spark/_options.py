"""Spark's options, which are all text."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

from .._places import is_url
from .._writing import Job, Rules

DEFAULT_MEMORY = "512M"


class Options:
    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = {key.lower(): value for key, value in given.items()}
        if not (path := self._given.get("path")):
            raise ValueError("the format bigc takes one path, in `load` or `save`")
        # Hadoop writes one slash. An executor has another working directory.
        path = re.sub("^file:/(?!/)", "/", path)
        path = re.sub("^([A-Za-z][A-Za-z0-9+.-]+):/(?!/)", r"\1:///", path)
        self.path = path if is_url(path) else os.path.abspath(os.path.expanduser(path))

    @property
    def storage_options(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._given.get("storage_options", "{}")))
        except (TypeError, ValueError):
            raise ValueError("`storage_options` is a JSON object, as json.dumps makes it") from None

    @property
    def ends(self) -> tuple[str, str] | None:
        if ("left" in self._given) != ("right" in self._given):
            raise ValueError("give both `left` and `right`, or neither")
        return (self._given["left"], self._given["right"]) if "left" in self._given else None

    @property
    def values(self) -> list[str] | None:
        labels = self._given.get("values")
        return None if labels is None else [own.strip() for own in labels.split(",") if own.strip()]

    def flag(self, name: str, default: bool = False) -> bool:
        given = self._given.get(name, str(default)).lower()
        if given not in ("true", "false"):
            raise ValueError(f"`{name}` is true or false, not {given!r}")
        return given == "true"

    def job(self, default_index: str) -> Job:
        if self._given.get("index") == "auto":
            raise ValueError("all tasks must store one side; `index` cannot be 'auto'")
        return Job(
            level=self._given.get("level", "default"),
            index=self._given.get("index", default_index),
            tune=self._given.get("tune", "size"),
            memory=self._given.get("memory", DEFAULT_MEMORY),
            temp_dir=self._given.get("temp_dir"),
            rows="left",
            rules=Rules(
                stable_positions=self.flag("stable_positions"),
                batch_id=self._given.get("batch_id"),
                merge=self.flag("merge", default=True),
            ),
        )
