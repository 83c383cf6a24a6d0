"""A meter. What it prints goes to run.log, and what it raises stops the run."""


class MyPlugin:
    def __init__(self, port: str, gain: float) -> None:
        self.port = port  # open it here
        self.gain = gain

    def voltage(self) -> float:
        return 1.0 / self.gain  # ask the instrument here
