"""From a file to a Result."""

from pathlib import Path

from wardroute.instances.formats import JSON_START
from wardroute.instances.reading.errors import located
from wardroute.instances.reading.files import PathLike, parse_json, read_text
from wardroute.model.result import Result
from wardroute.results.sol.reading import parse_sol
from wardroute.results.stored.result_json import result_from_document


def load_result(path: PathLike) -> Result:
    """Read a result or a bare plan.

    Args:
        path: A JSON file, or a VRPLIB `.sol` file.
    """
    text = read_text(path)
    if not JSON_START.match(text) and Path(path).suffix.lower() != ".json":
        return parse_sol(text, str(path))
    with located(path):
        document = parse_json(text)
    return result_from_document(document, str(path))
