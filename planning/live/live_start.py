"""Beginning a live day in its journal, or going on with the one that is there."""

import time
from dataclasses import replace
from datetime import datetime

from wardroute.instances.reading.errors import located, note, warn
from wardroute.instances.reshape import as_release_2_read_it
from wardroute.model.problem.instance import Instance, has_batteries, with_periods
from wardroute.model.problem.parameters import checked_day_objective
from wardroute.model.problem.period import Period
from wardroute.model.result import Provenance
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.live.dispatcher import Dispatcher, day_of, resume, saved_day_of
from wardroute.planning.live.live_day import LiveDay
from wardroute.planning.live.opening import load_kernels, prior_and_settings, require_same_rules, sound_day
from wardroute.planning.methods import POLICIES, name_of
from wardroute.results.stored.journal import Journal
from wardroute.results.stored.journal_entries import (
    Beginning,
    Entry,
    beginning_document,
    beginning_from,
    day_after,
    entry_from,
)
from wardroute.runtime.collector import collector_paused
from wardroute.runtime.errors import InputError

MINUTES_A_DAY = 24 * 60


def open_live_day(journal: Journal, instance: Instance, settings: DaySettings, reported: bool) -> LiveDay:
    documents = journal.entries()
    lost: list[str] = []
    if (first := next(documents, None)) is None:
        dispatcher = settings.dispatcher(instance, settings.static_plan(instance), None, reported)
        beginning = Beginning(saved_day_of(dispatcher), instance.fingerprint(), _clock_zero(instance))
        journal.write(0, beginning_document(beginning))
        entries: list[Entry] = []
    else:
        with collector_paused():
            beginning, stored = beginning_from(first, journal.path), list(documents)
            with located(journal.path):
                record = prior_and_settings(beginning.saved.result)[1]
                _require_same_instance(instance, beginning.instance_hash, record)
                advice = "give the same with --rule FILE.py:NAME, or name a new state file"
                require_same_rules(beginning.saved.result, settings.rules, advice)
                entries = list(map(entry_from, stored))
                saved, lost = sound_day(day_after(beginning.saved, entries))
                dispatcher = resume(saved, rules=settings.rules)
        _say_that_it_goes_on(dispatcher, len(entries), record, settings, reported)
    policy = POLICIES[str(prior_and_settings(beginning.saved.result)[1].policy)]
    if "parcels" in policy.features:  # Any client may send the first one.
        load_kernels(policy.function, day_of(dispatcher), with_parcels=True)
    if "periods" in policy.features and not dispatcher.instance.periods:  # Likewise the first delay.
        delayed = with_periods(dispatcher.instance, [Period(0, 1, delay=0)])
        load_kernels(policy.function, replace(day_of(dispatcher), instance=delayed), with_parcels=True)
    day = LiveDay(dispatcher, journal, entries, lambda: (time.time() - beginning.clock_zero) / 60)
    if lost:
        day.recover(lost)
    return day


def _clock_zero(instance: Instance) -> float:
    """Clock times count from the local midnight. Any other day starts now, and counts in minutes."""
    if not instance.clock_times:
        return time.time() - 60 * instance.parameters.start
    now = datetime.now()
    minutes = 60 * now.hour + now.minute + now.second / 60
    closing = max((request.latest for request in instance.requests), default=0.0)
    is_after_midnight = (
        minutes < instance.parameters.start and minutes + MINUTES_A_DAY <= closing < 2 * MINUTES_A_DAY
    )
    return time.time() - 60 * (minutes + MINUTES_A_DAY * is_after_midnight)


def _require_same_instance(instance: Instance, stored_hash: str, record: Provenance) -> None:
    advice = "give the same instance and flags as before, or name a new state file"
    if instance.fingerprint() != stored_hash:
        if as_release_2_read_it(instance).fingerprint() != stored_hash:
            raise InputError(f"it holds the day of another instance ({record.instance_name}); {advice}")
        unread = "needs, skills and batteries" if has_batteries(instance) else "needs and skills"
        warn(f"The day began without {unread}, and goes on so; a new state file would keep to them")
    for name, value in vars(instance.parameters).items():
        if value != (stored := getattr(record.parameters, name)):
            raise InputError(f"its day has {name} {stored}, and this instance has {value}; {advice}")


def _say_that_it_goes_on(
    dispatcher: Dispatcher, steps: int, record: Provenance, settings: DaySettings, reported: bool
) -> None:
    was_reported, objective = day_of(dispatcher).reported, day_of(dispatcher).objective
    note(f"Going on after {steps:,} requests and events, with the settings that the day began with.")
    if (name_of(settings.policy), reported) != (record.policy, was_reported):
        note(f"Those are --policy {record.policy}, {'with' if was_reported else 'without'} --reported.")
    if checked_day_objective(settings.objective) != objective:
        note(f"It keeps --objective {objective}; a {settings.objective} day needs a new state file.")
