"""The folders that Lambert writes. Each property reads its file anew, so it follows a run that is going on."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import BadInput

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import]

_RECORDS = ("run.json", "analysis.json", "campaign.json", "comparison.json", "instrument.json")
_FORMAT = 1
# Columns of names, which stay text although a serial number such as 0042 looks like a number.
_TEXT_COLUMNS = ("tag", "flags", "kind", "sensor", "serial", "model")


@dataclass(frozen=True)
class Result:
    """`u` is the standard uncertainty, in `unit`, or None if it is unknown. A verdict's value is text."""

    value: Any
    u: float | None
    unit: str


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot read {path}: {error}") from None
    if not isinstance(content, dict) or content.get("lambert") != _FORMAT:
        raise BadInput(f"{path} is not of format {_FORMAT}; it may need a newer Lambert")
    return content


def _read_table(path: Path, appended: bool = False) -> DataFrame:
    import pandas  # slow, and not needed to run or to read results

    try:
        data = path.read_bytes()
        if appended:  # a last row that is still being written, or was cut off, could end in half a number
            data = data[:data.rfind(b"\n") + 1]
        if not data.strip():
            return pandas.DataFrame()
        # By default pandas takes the text "NA" for a gap, and may miss a number's last bit.
        return pandas.read_csv(io.BytesIO(data), keep_default_na=False, na_values=[""], low_memory=False,
                               float_precision="round_trip", skip_blank_lines=False,
                               dtype=dict.fromkeys(_TEXT_COLUMNS, str))
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot read {path}: {error}") from None


def _read_spectra(path: Path) -> DataFrame:
    table = _read_table(path, appended=True).set_index("point")
    spectra = table[[name for name in table.columns if name[0].isdigit()]]
    return spectra.rename(columns=float).rename_axis(columns="wavelength_nm")


class Tables(Mapping[str, "DataFrame"]):
    """Files by name, each read when it is asked for."""

    def __init__(self, files: Iterable[Path], read: Callable[[Path], DataFrame]) -> None:
        self._files = {file.stem: file for file in sorted(files)}
        self._read = read

    def __getitem__(self, name: str) -> DataFrame:
        if name not in self._files:
            raise KeyError(f"there is no '{name}', only {list(self)}")
        return self._read(self._files[name])

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __repr__(self) -> str:
        return f"Tables({list(self)})"


class Folder:
    """A run, an analysis, a campaign, a comparison, or one of several instruments. It serves as a path too."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        records = [self.path / name for name in _RECORDS if (self.path / name).is_file()]
        if not records:
            raise BadInput(f"{path} is not a folder of Lambert's: it has none of {', '.join(_RECORDS)}")
        self._record = records[0]
        _read_json(self._record)

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<lambert {self._record.stem} {self.path}>"

    @property
    def record(self) -> dict[str, Any]:
        """run.json, or what this kind of folder has in its place."""
        return _read_json(self._record)

    @property
    def status(self) -> str:
        """running, complete, interrupted or failed."""
        return str(self.record.get("status", "complete"))

    @property
    def accepted(self) -> bool | None:
        """Whether every acceptance limit was met; None if none was judged."""
        if self._record.stem != "campaign":
            accepted: bool | None = self.record.get("accepted")
            return accepted
        verdicts = [run.accepted for run in self.instruments.values()]
        if False in verdicts:
            return False
        return True if self.status == "complete" and all(verdicts) else None

    @property
    def results(self) -> dict[str, dict[str, Result]]:
        """By stage, and then by name."""
        return {stage: {name: Result(entry["value"], entry.get("u"), entry["unit"]) for name, entry in own.items()}
                for stage, own in self._results()["results"].items()}

    @property
    def warnings(self) -> list[str]:
        return list(self._results()["warnings"])

    @property
    def tables(self) -> Tables:
        """The stages' tables, by names such as "cosine.response"."""
        return Tables(self.path.glob("results/*.csv"), _read_table)

    @property
    def readings(self) -> DataFrame:
        """A row a point."""
        return _read_table(self._run_path() / "readings.csv", appended=True)

    @property
    def samples(self) -> DataFrame:
        """The single samples of the points that kept them."""
        return _read_table(self._run_path() / "samples.csv", appended=True)

    @property
    def spectra(self) -> Tables:
        """For each spectrometer, the mean spectra as measured: a row a point, and a column a wavelength."""
        return Tables(self._run_path().glob("spectra/*.csv"), _read_spectra)

    @property
    def instruments(self) -> dict[str, Folder]:
        """Those measured together, by sensor; or the runs of a campaign that have begun, by folder."""
        records = "*/run.json" if self._record.stem == "campaign" else "instruments/*/instrument.json"
        return {file.parent.name: Folder(file.parent) for file in sorted(self.path.glob(records))}

    @property
    def report(self) -> Path:
        return self.path / ("comparison/report.html" if self._record.stem == "campaign" else "report.html")

    def _run_path(self) -> Path:
        return self.path.parent.parent if self._record.stem == "instrument" else self.path

    def _results(self) -> dict[str, Any]:
        file = self.report.with_name("results.json")
        if not file.exists():
            raise BadInput(f"{self.path} has no results; its status is '{self.status}'")
        return _read_json(file)
