"""The errors that flowshop raises on purpose."""


class InputError(ValueError):
    """An instance, option or results folder cannot be used; the message names the cause."""


class FolderInUseError(InputError):
    """Another command is writing to the results folder."""


class SweepError(RuntimeError):
    """A sweep could not finish every run; the runs that did finish are stored."""


class InputWarning(UserWarning):
    """The input was accepted, but something about it deserves a look."""


class InternalError(RuntimeError):
    """A result failed flowshop's own check. It is withheld, and the fault is ours."""
