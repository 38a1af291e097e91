"""The last guard of a model that would take a leg to last its ordinary time, or a battery for ever."""

from wardroute.model.problem.features import FEATURES, features_of
from wardroute.model.problem.instance import Instance
from wardroute.runtime.errors import InputError

SITE_FEATURES = ("periods", "batteries")


def has_site_features(instance: Instance) -> bool:
    return not features_of(instance).isdisjoint(SITE_FEATURES)


def refuse_features(instance: Instance, subject: str, names: tuple[str, ...] = SITE_FEATURES) -> None:
    used = features_of(instance)
    if lacking := [FEATURES[name] for name in names if name in used]:
        raise InputError(f"{subject} does not support {' or '.join(lacking)}")
