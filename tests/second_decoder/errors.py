"""The two ways in which a file can be unreadable (§1, §2)."""


class FormatError(Exception):
    """The file cannot be read."""


class DamagedError(FormatError):
    """The file breaks a rule of the format."""


class UpgradeNeededError(FormatError):
    """The file uses something that version 1 does not define."""

    def __init__(self, feature: str) -> None:
        super().__init__(f"{feature} needs an upgrade")


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise DamagedError(complaint)
