"""How large an input may be. Each limit is tested before the memory it guards is allocated."""

from wardroute.runtime.errors import InputError

MAX_REQUESTS = 10_000
MAX_LOCATIONS = MAX_REQUESTS + 1
MAX_ROBOTS = MAX_REQUESTS
MAX_PERIODS = 1_000
# Of a live day: enough to report a pickup, a delivery and a reload for every request.
MAX_EVENTS = 4 * MAX_REQUESTS
# Room for a full travel table of 5,000 locations, at two decimals.
MAX_FILE_BYTES = 160_000_000
MAX_SETTINGS_BYTES = 1_000_000
MAX_NESTING = 32
# With room for empty rows, and as many columns as a spreadsheet has.
MAX_ROWS = 5 * MAX_REQUESTS
MAX_COLUMNS = 16_384
# A list of legs. Even a short one becomes a full table of its locations.
MAX_LEGS = 4_000_000
MAX_LISTED_LOCATIONS = 5_000
# A sheet of numbers packs about tenfold. Small workbooks are exempt from the ratio.
MAX_UNPACKED_BYTES = 400_000_000
MAX_UNPACKING_RATIO = 100
SMALL_WORKBOOK_BYTES = 10_000_000
MAX_SHEETS = 100
MAX_PROBLEMS = 20
MAX_FAULTY_CELLS = 3 * MAX_REQUESTS


class LimitError(InputError):
    """An input is too large."""


def most_rows_of(role: str) -> int:
    """For a table of "requests" or of "travel"."""
    return MAX_LEGS if role == "travel" else MAX_ROWS


def require_within(count: float, limit: int, things: str) -> None:
    if count > limit:
        raise LimitError(f"more than {limit:,} {things}, which is the limit")
