"""Keeps each finished piece of a long job on disk, so that a killed job can resume."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from structural.errors import InputError


class Journal:
    """JSON values by key. Each is written whole or not at all."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def read(self, key: str) -> Any:
        """None if it is not there, or was damaged."""
        with contextlib.suppress(OSError, ValueError):
            return json.loads((self.folder / f"{key}.json").read_bytes())
        return None

    def read_again(self, key: str) -> Any:
        """For what was there a moment ago."""
        if (value := self.read(key)) is None:
            raise InputError(
                f"Finished work has gone from {self.folder} during the run. Run it again."
            )
        return value

    def write(self, key: str, value: Any) -> None:
        partial = self.folder / f"{key}.{os.getpid()}.partial"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            partial.write_text(json.dumps(value), encoding="utf-8")
            partial.replace(self.folder / f"{key}.json")
        except OSError as error:
            raise InputError(
                f"Cannot write in {self.folder}: {error.strerror}. Free some space, and run it "
                "again."
            ) from error
