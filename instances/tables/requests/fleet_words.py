"""The words by which a table of requests can ask for robots: their skills and their ids."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from wardroute.instances.reading.errors import did_you_mean, quoted
from wardroute.instances.tables.cells.table import Names
from wardroute.instances.tables.cells.words import words_in
from wardroute.model.problem.robot import Robot
from wardroute.model.problem.skills import meets, needs_in_words, skills_of, why_unmet
from wardroute.runtime.errors import InputError

_NO_LIMIT = re.compile(r"(?i)(any|all|every)( robots?)?|\*")
_OR = re.compile(r"(?i) or |[/|]")


class FleetWords:
    """A robot must have every need. So a choice of robots becomes one skill, which is given to each."""

    def __init__(self, robots: Sequence[Robot]) -> None:
        self._robots = robots
        self.by_id = {robot.id: skills_of(robot.id, robot.skills) for robot in robots}
        """All that each robot has."""
        self.skills = {word for robot in robots for word in robot.skills}
        self._on_offer = {*self.by_id, *self.skills}
        self._names = Names(sorted(self._on_offer))
        self.choices: dict[str, frozenset[str]] = {}
        """The robots that have each skill that stands for a choice."""

    def words(self, cell: Any) -> list[str]:
        """Spelt as the fleet spells them."""
        words = words_in(cell, self._names)
        return [word for word in words if word in self._on_offer or not _NO_LIMIT.fullmatch(word)]

    def needs(self, cell: Any) -> list[str]:
        """No robot is two robots, so several ids mean any one of them."""
        words = self.words(cell)
        named = [word for word in words if word in self.by_id]
        if len(named) < 2 or self._one_robot_has(named):
            return words
        return [*(word for word in words if word not in named), *self._any_of(named)]

    def allowed(self, cell: Any) -> list[str]:
        """The needs of a request that may go with any robot that the cell names, by its id or a skill."""
        words = []
        for word in self.words(cell):
            words += [word] if word in self._on_offer else self.words(_OR.split(word))
        for word in words:
            if word not in self._on_offer:
                raise InputError(f"there is no robot {quoted(word)}{did_you_mean(word, self.by_id)}")
        return self._any_of(words) if len(words) > 1 else words

    def _any_of(self, words: Collection[str]) -> list[str]:
        chosen = [name for name, skills in self.by_id.items() if not skills.isdisjoint(words)]
        if len(chosen) == len(self.by_id):
            return []
        if len(chosen) == 1:
            return chosen
        skill = " or ".join(chosen)
        while skill in self._on_offer or self.choices.get(skill, frozenset(chosen)) != frozenset(chosen):
            skill = f"({skill})"
        if skill not in self.choices:
            self.choices[skill] = frozenset(chosen)
            self.by_id |= {name: self.by_id[name] | {skill} for name in chosen}
        return [skill]

    def _one_robot_has(self, needs: Sequence[str]) -> bool:
        return any(meets(skills, needs) for skills in self.by_id.values())

    def fault_in(self, needs: Sequence[str]) -> str | None:
        if self._one_robot_has(needs):
            return None
        cause = why_unmet(needs, self.by_id.values())
        return cause if len(needs) == 1 else f"it needs {needs_in_words(needs)}, but {cause}"

    def robots(self) -> list[Robot]:
        """With the skills that stand for choices."""
        return [
            replace(robot, skills=[*robot.skills, *sorted(self.by_id[robot.id].intersection(self.choices))])
            for robot in self._robots
        ]
