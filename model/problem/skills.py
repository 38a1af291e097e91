"""Skills. A request's `needs` are words, and only a robot that has every one of them may serve it."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from wardroute.model.fields import identifier
from wardroute.runtime.errors import InputError

Skills = frozenset[str]


def checked_words(value: object, label: str) -> tuple[str, ...]:
    """Each once. Text is taken as words with commas between them, as in a table's cell."""
    if value is None:
        return ()
    if isinstance(value, str):
        value = [word.strip() for word in value.split(",") if word.strip()]
    if not isinstance(value, list | tuple | set | frozenset):
        raise InputError(f"{label} must be a list of words, not {value!r}")
    words = [identifier(word, f"{label}: a word") for word in value]
    return tuple(dict.fromkeys(words) if isinstance(value, list | tuple) else sorted(words))


def skills_of(robot_id: str, stated: Iterable[str]) -> Skills:
    """A robot's own id counts as one, so that a request can name its robot."""
    return frozenset([robot_id, *stated])


def meets(skills: Skills, needs: Iterable[str]) -> bool:
    return skills.issuperset(needs)


def needs_in_words(needs: Iterable[str]) -> str:
    return " and ".join(map(repr, needs))


def why_unmet(needs: Collection[str], fleet: Iterable[Skills]) -> str:
    """For needs that no robot of the fleet meets."""
    on_offer = sorted(Skills().union(*fleet))
    for word in needs:
        if word not in on_offer:
            alike = [each for each in on_offer if each.casefold() == word.casefold()]
            nearest = alike or get_close_matches(word, on_offer, n=1)
            advice = f"did you mean {nearest[0]!r}?" if nearest else "add it to a robot's skills"
            return f"no robot has the skill {word!r}; {advice}"
    return "no one robot has all of them"
