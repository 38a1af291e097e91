"""The errors that wardroute raises on purpose."""


class WardrouteError(Exception):
    """Base of all of them. The message is written for the user."""


class InputError(WardrouteError, ValueError):
    """A file, an argument or a request is malformed. The command line exits with 2."""


class UnknownNameError(InputError):
    """An event names a request or a robot that the day does not have."""


class ConflictError(InputError):
    """An event is well formed, but cannot happen in the day as it stands."""


class RuleError(InputError):
    """A user's rule raised an exception, which is its `__cause__`, or returned no number."""


class DayFullError(InputError):
    """A live day has as many requests or events as it may have."""


class StorageError(WardrouteError):
    """A live day's step could not be stored, and so was not taken."""


class InfeasibleError(WardrouteError):
    """No legal plan exists. The command line exits with 1."""


class IllegalPlanError(WardrouteError):
    """A solver or a policy returned a plan that breaks a rule. The command line exits with 1."""


class BrokenRuleError(IllegalPlanError):
    """A plan is legal but for a rule of the user's own."""


class SolverError(WardrouteError):
    """A solver failed, or gave no plan in time. The command line exits with 1."""


class NoPlaceError(SolverError):
    """A request must be served, and the policy found no place for it that keeps the user's rules."""


class UnservableError(InputError, InfeasibleError):
    """A parcel fits no robot, or none has a request's needs. No split load helps: the input is at fault."""
