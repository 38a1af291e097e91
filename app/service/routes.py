"""The routes. Each is one call on the live day."""

from typing import Annotated, Any

from fastapi import FastAPI, Query
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, Response

from wardroute.instances.instance_json import instance_document, request_from
from wardroute.instances.reading.documents import Document, plain
from wardroute.model.fields import LARGEST_NUMBER
from wardroute.model.live.events import RobotName, robot_name, route_index
from wardroute.model.plans.activity import location_of
from wardroute.model.problem.instance import battery_of
from wardroute.planning.live.dispatcher import day_of
from wardroute.planning.live.live_day import Delay, LiveDay
from wardroute.planning.provenance import version
from wardroute.results.pages.page import board_data, board_text
from wardroute.results.stored.result_json import result_document
from wardroute.runtime.errors import UnknownNameError, WardrouteError
from wardroute.service.guard import Guard
from wardroute.service.needs import require_known_needs
from wardroute.service.openapi import describe_site
from wardroute.service.replies import REFUSALS, refuse, refuse_malformed, reply
from wardroute.service.schemas import (
    EventAnswer,
    Health,
    Levelled,
    NewDelay,
    NewRequest,
    Report,
    RequestAnswer,
    RobotStops,
    Timed,
)

Time = Annotated[float | None, Query(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER, allow_inf_nan=False)]


def application(day: LiveDay, token: str | None = None) -> FastAPI:
    # FastAPI's own pages for the schema would load scripts from the network.
    app = FastAPI(
        title="wardroute",
        version=version(),
        docs_url=None,
        redoc_url=None,
        responses=REFUSALS,
        redirect_slashes=False,
    )
    app.add_middleware(Guard, token=token)
    app.add_exception_handler(WardrouteError, refuse)
    app.add_exception_handler(RequestValidationError, refuse_malformed)
    _add_events(app, day)
    _add_views(app, day)
    describe_site(app.openapi(), day.dispatcher.instance, token is not None)
    return app


def _robot(day: LiveDay, text: str) -> RobotName:
    current = day_of(day.dispatcher)
    if current.instance.robots:
        return robot_name(current, text)
    if not (text.isascii() and text.isdecimal() and len(text) < 10):
        raise UnknownNameError(f"there is no robot {text!r}; these robots are numbered from 0")
    return robot_name(current, int(text))


def _add_events(app: FastAPI, day: LiveDay) -> None:
    @app.post("/requests", response_model=RequestAnswer)
    def submit_request(body: NewRequest) -> Response:
        """Answer a new request. The same request again gets the same answer."""
        request = request_from(body.model_dump(exclude={"time"}))
        require_known_needs(day.dispatcher.instance, request)
        return reply(day.submit(request, body.time))

    @app.delete("/requests/{id:path}", response_model=EventAnswer)
    def cancel_request(id: str, time: Time = None) -> Response:
        """Withdraw a request that is neither served nor on board."""
        return reply(day.cancel(id, time))

    @app.post("/robots/{id:path}/done", response_model=EventAnswer)
    def report_stop(id: str, body: Report) -> Response:
        """The robot has finished the named stop. A repeat changes nothing."""
        return reply(day.done(_robot(day, id), (body.request, bool(body.pickup)), body.time, body.level))

    @app.post("/robots/{id:path}/out", response_model=EventAnswer)
    def take_out_of_service(id: str, body: Timed | None = None) -> Response:
        """What the robot has not finished goes to the others."""
        return reply(day.out_of_service(_robot(day, id), body.time if body else None))

    @app.post("/robots/{id:path}/back", response_model=EventAnswer)
    def put_back_in_service(id: str, body: Levelled | None = None) -> Response:
        """The robot stands at its depot, with no parcel."""
        time, level = (body.time, body.level) if body else (None, None)
        return reply(day.back_in_service(_robot(day, id), time, level))

    @app.post("/periods", response_model=EventAnswer)
    def add_delay(body: NewDelay) -> Response:
        """Robots under way are slowed too, and the day is planned again. A repeat changes nothing."""
        return reply(
            day.add_delay(Delay(body.id, body.delay, body.locations, body.start, body.end), body.time)
        )

    @app.delete("/periods/{id:path}", response_model=EventAnswer)
    def withdraw_delay(id: str, time: Time = None) -> Response:
        """End a delay now, or remove one that has not begun."""
        return reply(day.withdraw_delay(id, time))


def _add_views(app: FastAPI, day: LiveDay) -> None:
    @app.get("/robots/{id:path}", response_model=RobotStops)
    def remaining_stops(id: str, time: Time = None) -> Response:
        """The stops that the robot has still to finish."""
        return reply(_stops_ahead(day, _robot(day, id), day.time if time is None else time))

    @app.get("/instance", response_model=dict[str, Any])
    def instance() -> Response:
        """The site with every request and delay so far, in the instance format."""
        return reply(instance_document(day.dispatcher.instance))

    @app.get("/result", response_model=dict[str, Any])
    def result() -> Response:
        """The day so far, in the result format."""
        dispatcher = day.dispatcher
        return reply(result_document(dispatcher.result(), dispatcher.instance))

    @app.get("/health", response_model=Health)
    async def health() -> Response:
        """The server listens only once it is ready."""
        return reply({"ready": True})

    @app.get("/", response_class=Response, responses={200: {"content": {"text/html": {}}}})
    def board() -> Response:
        """A page with the day as it stands, and a form for a new order."""
        time, dispatcher = day.time, day.dispatcher
        return HTMLResponse(board_text(dispatcher.instance, dispatcher.result(), time))

    @app.get("/board", include_in_schema=False)
    def board_news(after: int = -1) -> Response:
        steps, time, dispatcher = day.steps, day.time, day.dispatcher
        data = None if steps == after else board_data(dispatcher.instance, dispatcher.result(), time)
        return reply({"steps": steps, "time": time, "data": plain(data)})


def _stops_ahead(day: LiveDay, robot: RobotName, time: float) -> Document:
    dispatcher, robot_id = day.dispatcher, robot if isinstance(robot, str) else None
    instance, stops = dispatcher.instance, []
    visits, battery = dispatcher.remaining_stops(robot, time), battery_of(instance, robot_id)
    index = route_index(day_of(dispatcher), robot)
    route = () if index is None else dispatcher.plan.routes[index]
    for stop, visit in zip(route[len(route) - len(visits) :], visits, strict=True):
        names = ("request", "pickup", "skipped", "departure", "arrival", "finish", "chance_on_time")
        stops.append(
            {"location": location_of(instance, stop, robot_id)}
            | {name: getattr(visit, name) for name in names}
            | ({"charge": stop.charge, "level": (visit.level or 0.0) / battery.full} if battery else {})
        )
    return {
        "robot": robot,
        "in_service": robot not in day_of(dispatcher).out_of_service,
        "time": time,
        "stops": stops,
    }
