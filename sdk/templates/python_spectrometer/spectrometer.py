"""A spectrometer. What it prints goes to run.log, and what it raises stops the run."""
from __future__ import annotations


class MyPlugin:
    def __init__(self, serial_number: str) -> None:
        self.serial_number = serial_number  # open it here
        self.time_ms = 100.0

    def wavelengths_nm(self) -> list[float]:
        return [400.0, 500.0, 600.0, 700.0]  # a NumPy array does as well

    def set_integration_time(self, time_ms: float) -> None:
        self.time_ms = time_ms

    def spectrum(self) -> list[float]:
        return [1000 + rate * self.time_ms for rate in (10, 30, 40, 20)]  # ask the instrument here
