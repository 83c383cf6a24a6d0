"""A lamp. What it prints goes to run.log, and what it raises stops the run."""


class MyPlugin:
    def __init__(self, port: str) -> None:
        """Must not light it: the class is also made afresh, only to turn it off."""
        self.port = port  # open it here

    def light(self, current_A: float) -> None:
        print(f"lit at {current_A} A")  # switch it on here

    def turn_off(self) -> None:
        """Must work at any time, and whatever an earlier process has left on."""
        print("off")  # switch it off here
