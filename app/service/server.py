"""The socket and the server's loop."""

import gc
import signal
import socket
from contextlib import suppress

import uvicorn

from wardroute.planning.live.live_day import LiveDay
from wardroute.runtime.errors import InputError
from wardroute.service.guard import is_loopback
from wardroute.service.routes import application

SHUTDOWN_SECONDS = 10


def reserved_socket(host: str, port: int, token: str | None) -> socket.socket:
    """Bound before the static plan is made, so that a wrong address is told at once. It listens later."""
    if token is not None and not (token.isascii() and token.isprintable() and token == token.strip() != ""):
        raise InputError("the token must be printable ASCII that is not empty, with no space at either end")
    if token is None and not is_loopback(host):
        raise InputError(f"other machines could reach {host!r}, so it needs --token or WARDROUTE_TOKEN")
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        reserved = socket.socket(family, kind, protocol)
        # A restart must not wait for the old connections to time out. On Windows this would share the port.
        reserved.setsockopt(
            socket.SOL_SOCKET, socket.SO_REUSEADDR, not hasattr(socket, "SO_EXCLUSIVEADDRUSE")
        )
        reserved.bind(address)
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"cannot listen on {host}, port {port}: {getattr(error, 'strerror', error)}"
        ) from None
    return reserved


def listen(reserved: socket.socket) -> str:
    """The board's address."""
    host, port = reserved.getsockname()[:2]
    try:
        reserved.listen()
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def serve(day: LiveDay, listening: socket.socket, token: str | None) -> None:
    """Until Ctrl-C or SIGTERM."""
    config = uvicorn.Config(
        application(day, token),
        log_level="warning",
        lifespan="off",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
    )
    gc.freeze()  # A full collection of all that is loaded would delay an answer.
    # Once it has stopped, uvicorn raises the signal again.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listening])
    signal.signal(signal.SIGTERM, before)
