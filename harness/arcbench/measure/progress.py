"""How a run tells what it is doing. This base class says nothing."""


class Progress:
    def note(self, text: str) -> None:
        """Something that the user should know."""

    def update(self, activity: str, done: int, total: int, seconds_left: float | None = None) -> None:
        """Called between measurements only, so that drawing never competes with them."""

    def compiling(self) -> None:
        """Called when a worker starts to compile a kernel, which no time includes."""
