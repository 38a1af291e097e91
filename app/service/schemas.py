"""The bodies of requests and answers, which also make the OpenAPI schema."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from wardroute.instances.reading.documents import as_id
from wardroute.model.fields import LARGEST_NUMBER
from wardroute.model.problem.skills import checked_words

LONGEST_ID, MOST_NEEDS = 200, 50

Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER, allow_inf_nan=False)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False)]
Name = Annotated[str, Field(min_length=1), BeforeValidator(as_id)]
# It has to stand in a path, to be cancelled.
NewId = Annotated[
    str, Field(min_length=1, max_length=LONGEST_ID, pattern=r"^[^\x00-\x1f]*$"), BeforeValidator(as_id)
]
Word = Annotated[str, Field(min_length=1, max_length=LONGEST_ID), BeforeValidator(as_id)]
Needs = Annotated[
    list[Word],
    Field(max_length=MOST_NEEDS),
    # As in the instance JSON, text is words with commas between them.
    BeforeValidator(lambda words: list(checked_words(words, "needs")) if isinstance(words, str) else words),
]
Priority = Annotated[
    Literal["high", "low"],
    BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word),
]


class _Body(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Timed(_Body):
    time: Number | None = Field(None, description="By default the server's clock. It never goes backwards.")


class NewPickup(_Body):
    location: Name
    earliest: Number | None = None
    latest: Number | None = None
    service: Amount | None = None
    service_variance: Amount | None = None


class NewRequest(Timed):
    """As in the instance JSON. With a pickup it is a parcel."""

    id: NewId
    location: Name
    demand: Amount
    earliest: Number
    latest: Number
    service: Amount
    release: Number | None = Field(None, description="Stands for `time`, unless the day is past it.")
    priority: Priority | None = None
    service_variance: Amount | None = None
    lateness_cost: Amount | None = None
    pickup: NewPickup | None = None
    needs: Needs | None = Field(None, description="Its robot has every one, as a skill or as its id.")
    category: Word | None = Field(None, description="It changes no plan. Service is reported by it.")


class NewDelay(Timed):
    """Some legs take longer, as when a lift is out of order."""

    id: NewId
    delay: Amount = Field(description="What it adds to a leg.")
    locations: Annotated[list[Name], Field(min_length=1)] | None = Field(
        None, description="It delays each leg that enters or leaves this set. By default, every leg."
    )
    start: Number | None = Field(None, description="By default, and at the earliest, `time`.")
    end: Number | None = Field(None, description="By default 1,440 after its start.")
    daily: Literal[False] | None = Field(None, description="A daily period belongs in the instance.")


class Levelled(Timed):
    level: Share | None = Field(None, description="The battery's real level, as a share of full.")


class Report(Levelled):
    request: Name | None = Field(description="That of the finished stop, or null for the depot.")
    pickup: bool | None = None


class _Change(BaseModel):
    time: float
    changed: list[int | str] = Field(description="The robots whose routes changed.")
    moved: list[str] = Field(description="The requests that went to another robot.")
    waiting: list[str] = Field(description="The accepted requests that no robot in service can take.")
    warnings: list[str] = Field([], description="Such as that a robot will run flat. Only if there are any.")


class RequestAnswer(_Change):
    """The robot, the arrival and the chance are null for a request that is rejected or waits."""

    request: str
    accepted: bool
    robot: int | str | None = Field(description="Its id, or its index where the instance has no robots.")
    arrival: float | None
    chance_on_time: float | None


class EventAnswer(_Change):
    kind: Literal["cancel", "done", "out_of_service", "back_in_service", "add_delay", "withdraw_delay"]
    robot: int | str | None
    request: str | None
    pickup: bool
    stranded: dict[str, str] = Field(description="Where each parcel of a broken robot was left.")
    level: float | None = Field(None, description="Only if the robot reported one.")
    period: dict[str, Any] | None = Field(
        None, description="The delay as added, or as it was until withdrawn."
    )


class StopAhead(BaseModel):
    request: str | None = Field(description="Null for the depot.")
    pickup: bool
    skipped: bool = Field(description="Its request was cancelled on the way, so the robot only arrives.")
    location: str
    departure: float
    arrival: float
    finish: float
    chance_on_time: float
    charge: float | None = Field(
        None, description="With a battery: how long it stays at this depot to charge."
    )
    level: float | None = Field(
        None, description="With a battery: its share of full when the stop is done, or a depot is reached."
    )


class RobotStops(BaseModel):
    robot: int | str
    in_service: bool
    time: float
    stops: list[StopAhead]


class Health(BaseModel):
    ready: bool


class Refusal(BaseModel):
    """Nothing has changed."""

    detail: str
