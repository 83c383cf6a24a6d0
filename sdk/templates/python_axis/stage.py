"""A rotation stage. What it prints goes to run.log, and what it raises stops the run."""


class MyPlugin:
    def __init__(self, port: str) -> None:
        """Must not move it: the class is also made afresh, only to stop it."""
        self.port = port  # open it here
        self.pretended_deg = 0.0

    def move_to(self, angle_deg: float) -> None:
        self.pretended_deg = angle_deg  # start the move here

    def has_stopped(self) -> bool:
        return True  # ask the controller here

    def angle_deg(self) -> float:
        return self.pretended_deg  # ask the controller here; never give the target back

    def stop(self) -> None:
        """Must work at any time, and whatever an earlier process has left running."""
        print("stopped")  # send the stop here
