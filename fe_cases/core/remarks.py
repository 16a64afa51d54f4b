"""What a user is told beside the numbers."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """Notes say how the input was read. Warnings say what could change the answer."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, other: "Remarks", prefix: str) -> None:
        """Add the other's remarks, each after the name of the place that it is about."""
        self.notes += [f"{prefix}: {note}" for note in other.notes]
        self.warnings += [f"{prefix}: {warning}" for warning in other.warnings]
