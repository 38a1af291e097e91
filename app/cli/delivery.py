"""Where a command's result goes: to the terminal, and to the files that `--out` names."""

import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from wardroute.cli.console import print_json, print_note
from wardroute.cli.display import show_result
from wardroute.instances.loading import find_instance
from wardroute.instances.reading.files import refuse_overwriting
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.planning.methods import in_words
from wardroute.results.shown import difference_note, simulated_total
from wardroute.results.stored.result_json import result_document


def vet_outputs(outputs: Sequence[Path] | None, source: str, other_inputs: Iterable[object]) -> None:
    """Refuse a wrong output before the work, not after it."""
    inputs = [find_instance(source), *other_inputs]
    for path in outputs or ():
        from wardroute.results.export import require_known_format

        require_known_format(path)
        refuse_overwriting(path, inputs)


def write_outputs(instance: Instance, result: Result, outputs: Sequence[Path] | None) -> None:
    for path in outputs or ():
        from wardroute.results.export import save

        save(path, instance, result)
        print_note(f"Wrote {path}")


def write_instance(instance: Instance, path: Path) -> None:
    from wardroute.results.export import save

    save(path, instance)
    say_how_to_plan(instance, path)


def say_how_to_plan(instance: Instance, path: Path) -> None:
    """Tables do not hold everything, so the command has flags."""
    from wardroute.results.tables.instance_tables import options_for_tables, other_files

    words = ["wardroute", "run", str(path)]
    for name, value in () if path.suffix.lower() == ".json" else options_for_tables(instance, path).items():
        words += [f"--{name.replace('_', '-')}", str(value)]
    written = in_words(map(str, [path, *other_files(instance, path)]), "and")
    print_note(f"Wrote {written}. To plan the day:\n  {shlex.join(words)}")


def deliver(instance: Instance, result: Result, outputs: Sequence[Path] | None, as_json: bool) -> None:
    """Print first, so that a file that cannot be written does not lose the plan."""
    if result.provenance and result.provenance.interrupted:
        print_note("Interrupted: this is the best plan so far.")
    if as_json:
        print_json(result_document(result, instance))
        if note := difference_note(evaluate(instance, result.plan).total, simulated_total(instance, result)):
            print_note(note)
    else:
        show_result(instance, result)
    write_outputs(instance, result, outputs)
