"""A dispatcher for many clients: a step is stored before it is answered, and a repeat changes nothing."""

import threading
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from wardroute.instances.instance_json import period_document
from wardroute.instances.reading.documents import Document
from wardroute.instances.reading.errors import gathering_warnings
from wardroute.instances.reading.limits import MAX_EVENTS, MAX_REQUESTS
from wardroute.model.live.events import RobotName, StopName
from wardroute.model.problem.period import DAY, Period
from wardroute.model.problem.request import Request
from wardroute.model.result import Decision, Event
from wardroute.planning.live.dispatcher import Dispatcher, last_decision, recover
from wardroute.results.stored.journal import Journal
from wardroute.results.stored.journal_entries import Entry, entry_document
from wardroute.runtime.errors import ConflictError, DayFullError

# A request at the very start would be a static one.
JUST_AFTER = 1e-3


class Delay(NamedTuple):
    """As a client asks for it. Nobody knows when a lift will be mended, so the times may be left open."""

    id: str
    delay: float
    locations: Sequence[str] | None
    start: float | None
    end: float | None

    def added_at(self, time: float) -> Period:
        start = time if self.start is None else max(self.start, time)
        end = start + DAY if self.end is None else self.end
        return Period(start, end, delay=self.delay, locations=self.locations, id=self.id)

    def is_over(self, time: float) -> bool:
        return self.end is not None and self.end <= time and (self.start is None or self.start < self.end)

    def has_made(self, event: Event) -> bool:
        return not self.is_over(event.time) and event.period == self.added_at(event.time)


class LiveDay:
    """A time of None is the clock's. `dispatcher` is replaced and never changed, so readers need no lock."""

    def __init__(
        self, dispatcher: Dispatcher, journal: Journal, entries: list[Entry], clock: Callable[[], float]
    ) -> None:
        self.dispatcher, self._journal, self._clock = dispatcher, journal, clock
        self._lock = threading.Lock()
        self.steps = 0
        self._answered: dict[str, Entry] = {}
        self._cancelled: dict[str | None, Document] = {}
        self._of_robot: dict[RobotName, list[tuple[Event, Document]]] = {}
        self._of_delay: dict[str | None, list[tuple[Event, Document]]] = {}
        for entry in entries:
            self._note(entry)

    @property
    def time(self) -> float:
        """The clock's, unless the day is ahead of it."""
        return max(self._clock(), self.dispatcher.time)

    def submit(self, request: Request, time: float | None) -> Document:
        """Without a time, a release after the start stands for it, unless the day is past that."""
        with self._lock:
            if (answer := self._answer_to_a_repeat(request)) is not None:
                return answer
            instance = self.dispatcher.instance
            if len(instance.requests) >= MAX_REQUESTS and not instance.has_request(request.id):
                raise DayFullError(f"the day has {MAX_REQUESTS:,} requests, which is the limit")
            if time is None and instance.is_dynamic(request):
                time = max(request.release, self.dispatcher.time)
            elif time is None:
                time = max(self.time, instance.parameters.start + JUST_AFTER)
            trial, request = copy(self.dispatcher), replace(request, release=time)
            with gathering_warnings(strict=False) as warnings:
                answer = {"request": request.id, **asdict(trial.submit(request))}
            answer["robot"] = answer.pop("robot_id") or answer["robot"]
            return self._keep(trial, last_decision(trial), request, answer, warnings)

    def _answer_to_a_repeat(self, request: Request) -> Document | None:
        """Once a request is cancelled, its answer would confirm what no robot will bring."""
        earlier = self._answered.get(request.id)
        if earlier is None or earlier.request is None or request.id in self._cancelled:
            return None
        is_same = replace(request, release=earlier.request.release) == earlier.request
        return earlier.answer if is_same else None

    def recover(self, lost: Sequence[str]) -> None:
        with self._lock:
            self._event(recover, lost, self.dispatcher.time)

    def cancel(self, request: str, time: float | None) -> Document:
        with self._lock:
            return self._cancelled.get(request) or self._event(Dispatcher.cancel, request, time)

    def done(
        self, robot: RobotName, stop: StopName, time: float | None, level: float | None = None
    ) -> Document:
        with self._lock:
            history = self._of_robot.get(robot, [])
            same = [
                each
                for each in history
                if each[0].kind == "done" and (each[0].request, each[0].pickup) == stop
            ]
            if (answer := self._at_the_same_time(same, time)) is not None:
                return answer
            try:
                return self._event(Dispatcher.done, robot, time, request=stop[0], pickup=stop[1], level=level)
            except ConflictError:
                # A robot comes to its depot many times, so there only its last report can be repeated.
                if same and stop[0] is None and same[-1] is history[-1]:
                    return same[-1][1]
                if same and stop[0] is not None and not self._is_due_again(robot, stop):
                    return same[-1][1]
                raise

    def _is_due_again(self, robot: RobotName, stop: StopName) -> bool:
        """After a breakdown a robot may have to fetch a parcel a second time."""
        return any((visit.request, visit.pickup) == stop for visit in self.dispatcher.remaining_stops(robot))

    def out_of_service(self, robot: RobotName, time: float | None) -> Document:
        return self._change_service(Dispatcher.out_of_service, robot, time)

    def back_in_service(self, robot: RobotName, time: float | None, level: float | None = None) -> Document:
        return self._change_service(Dispatcher.back_in_service, robot, time, level=level)

    def _change_service(
        self, change: Callable[..., Event], robot: RobotName, time: float | None, **more: Any
    ) -> Document:
        with self._lock:
            history = [each for each in self._of_robot.get(robot, []) if each[0].kind != "done"]
            same = [each for each in history if each[0].kind == change.__name__]
            if same and same[-1] is history[-1]:
                return self._at_the_same_time(same, time) or same[-1][1]
            return self._at_the_same_time(same, time) or self._event(change, robot, time, **more)

    def add_delay(self, delay: Delay, time: float | None) -> Document:
        """Once it is withdrawn, the same delay is a new one: a lift may fail twice."""
        with self._lock:
            history = self._of_delay.get(delay.id, [])
            same = [each for each in history if each[0].kind == "add_delay" and delay.has_made(each[0])]
            if (answer := self._at_the_same_time(same, time)) is not None:
                return answer
            time = self.time if time is None else time
            if same and same[-1] is history[-1]:
                event, answer = same[-1]
                if delay.end is not None or time < delay.added_at(event.time).end:
                    return answer
            if delay.is_over(time):
                raise ConflictError(f"the delay {delay.id!r} is added at {time:.10g}, when it is over")
            return self._event(Dispatcher.add_delay, delay.added_at(time), time)

    def withdraw_delay(self, name: str, time: float | None) -> Document:
        with self._lock:
            history = self._of_delay.get(name, [])
            same = [each for each in history if each[0].kind == "withdraw_delay"]
            if same and same[-1] is history[-1]:
                return self._at_the_same_time(same, time) or same[-1][1]
            return self._at_the_same_time(same, time) or self._event(Dispatcher.withdraw_delay, name, time)

    def _at_the_same_time(self, same: list[tuple[Event, Document]], time: float | None) -> Document | None:
        """The answer to a like event at a time that the day has left behind, which this one must repeat."""
        is_past = time is not None and time < self.dispatcher.time
        return next((answer for event, answer in same if is_past and event.time == time), None)

    def _event(
        self, step: Callable[..., Event], subject: object, time: float | None, **more: Any
    ) -> Document:
        if self.steps - len(self._answered) >= MAX_EVENTS:
            raise DayFullError(f"the day has {MAX_EVENTS:,} events, which is the limit")
        trial = copy(self.dispatcher)
        with gathering_warnings(strict=False) as warnings:
            event = step(trial, subject, self.time if time is None else time, **more)
        told = {
            name: getattr(event, name) for name in ("kind", "robot", "request", "pickup", "moved", "stranded")
        }
        told |= {} if event.level is None else {"level": event.level}
        told |= {} if event.period is None else {"period": period_document(event.period)}
        return self._keep(trial, event, None, told, warnings)

    def _keep(
        self,
        trial: Dispatcher,
        step: Decision | Event,
        request: Request | None,
        told: Document,
        warnings: list[str],
    ) -> Document:
        robot_ids = tuple(trial.plan.robot_ids or ())
        changed = [robot_ids[robot] if robot_ids else robot for robot in step.changed]
        answer = told | {"time": step.time, "changed": changed, "waiting": trial.waiting}
        answer |= {"warnings": warnings} if warnings else {}
        entry = Entry(step, request, answer, robot_ids, trial.waiting)
        self._journal.write(self.steps + 1, entry_document(entry))
        self.dispatcher = trial
        self._note(entry)
        return answer

    def _note(self, entry: Entry) -> None:
        self.steps += 1
        if isinstance(entry.step, Decision):
            self._answered[entry.step.request] = entry
        elif entry.step.kind == "cancel":
            self._cancelled[entry.step.request] = entry.answer
        elif entry.step.period is not None:
            self._of_delay.setdefault(entry.step.period.id, []).append((entry.step, entry.answer))
        elif entry.step.robot is not None:
            self._of_robot.setdefault(entry.step.robot, []).append((entry.step, entry.answer))
