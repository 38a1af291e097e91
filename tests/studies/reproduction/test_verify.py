import json
from dataclasses import replace

import pytest

import wardroute
from wardroute.studies.reproduction.definition.sources import sha256
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.runs import work
from wardroute.studies.reproduction.runs.design import runs_of
from wardroute.studies.reproduction.runs.executors import Pool
from wardroute.studies.reproduction.runs.folder import Folder
from wardroute.studies.reproduction.runs.gap_runs import contradictions, gap_figures
from wardroute.studies.reproduction.verify import stored_study, verify


def faults(folder):
    return verify(folder, Pool()).faults


def forge(folder, name, text):
    """Replace a file, and its hash wherever that is kept."""
    old = sha256((folder / name).read_bytes())
    (folder / name).write_text(text)
    for keeper in (folder / "journal.jsonl", folder / "manifest.json"):
        keeper.write_text(keeper.read_text().replace(old, sha256((folder / name).read_bytes())))


def test_an_untouched_folder_passes_wherever_it_is_moved(cli, folder):
    audit = cli("reproduce", "--verify", folder, "--workers", 1, "--json")
    assert (audit.status, audit.json["faults"], audit.json["checked"], audit.json["repeated"]) == (
        0,
        [],
        48,
        4,
    )


def test_every_altered_or_missing_file_is_named(cli, small, folder):
    altered = [small.runs["file"][3], "figures/methods.pdf", "tables/methods.tex", "runs.csv", "report.html"]
    for name in altered:
        (folder / name).write_bytes((folder / name).read_bytes() + b" ")
    missing = [small.runs["file"][5], "tables/lateness.csv"]
    for name in missing:
        (folder / name).unlink()
    audit = cli("reproduce", "--verify", folder, "--workers", 1)
    expected = [f"{name}: it has been altered" for name in altered] + [
        f"{name}: it is missing" for name in missing
    ]
    assert (audit.status, audit.out.splitlines()[:-1]) == (1, sorted(expected))


def test_an_altered_instance_is_named(folder):
    path = folder / "instances" / "demo-small.json"
    path.write_text(path.read_text().replace('"capacity": 30', '"capacity": 31'))
    assert faults(folder) == ["instances/demo-small.json: it has been altered"]


def test_plans_are_checked_and_priced_even_if_their_hashes_were_forged(small, folder):
    short, cheap, foreign, broken, slow, other = small.runs["file"][[0, 1, 2, 3, 5, 4]]
    documents = {name: json.loads((folder / name).read_text()) for name in (short, cheap, slow)}
    del documents[short]["routes"][0][1]
    documents[cheap]["cost"]["total"] -= 1
    documents[slow]["decisions"][0]["seconds"] += 1
    for name, document in documents.items():
        forge(folder, name, json.dumps(document))
    forge(folder, foreign, (folder / other).read_text())
    forge(folder, broken, "{")
    found = dict(fault.split(": ", 1) for fault in faults(folder))
    assert found.keys() == {short, cheap, foreign, broken, slow}
    assert "stated as" in found[cheap]
    assert "another run" in found[foreign]
    assert "journal.jsonl has decision_seconds" in found[slow]


def test_tables_and_figures_are_recomputed_even_if_their_hashes_were_forged(folder):
    names = ["figures/lateness.pdf", "report.html", "tables/methods.csv"]
    for name in names:
        forge(folder, name, name)
    assert faults(folder) == [f"{name}: it is not what the runs give" for name in names]


def test_a_legal_plan_that_the_method_does_not_give_is_found_by_repeating_it(tmp_path, monkeypatch):
    def impostor(day, method, **budget):
        better = wardroute.solve(day, "tabu", iterations=20)
        return replace(better, provenance=replace(better.provenance, method=method))

    with monkeypatch.context() as patched:
        patched.setattr(work, "solve", impostor)
        found = wardroute.reproduce(
            {"instances": {"generate": "R1", "size": 14}, "methods": "greedy"}, out=tmp_path
        )
    (fault,) = faults(tmp_path)
    assert fault.startswith(f"{found.runs['file'][0]}: run again, it gives another plan")


def test_an_unfinished_study_does_not_pass(folder):
    lines = (folder / "journal.jsonl").read_text().splitlines(keepends=True)
    (folder / "journal.jsonl").write_text("".join(lines[:-2]))
    assert "lacks 2 of the study's runs" in faults(folder)[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": 1.0}, "costs"),
        ({"bound": 1e9}, "a plan costs less"),
        ({"bound": 0.0}, "every plan costs more"),
    ],
)
def test_a_gap_that_a_second_measurement_contradicts_is_found(examples, change, message):
    (path,) = (examples / "study" / "gaps").iterdir()
    stored, again = (gap_figures(json.loads(path.read_text())) for _ in range(2))
    assert not list(contradictions(stored, again))
    stored["measurements"][0] |= change
    (fault,) = contradictions(stored, again)
    assert message in fault


def test_the_stored_example_opens(examples):
    folder = Folder(examples / "study")
    folder.read_manifest()
    study, entries = stored_study(folder), folder.entries()
    assert [folder.is_done(run, entries.get(run.name)) for run in runs_of(study)] == [True, True]
    records = Records(study, folder)
    (run,) = records.finished("comparison")
    assert records.of("comparison")["cost"][0] == records.result(run).cost.total
    assert {each.method for each in records.measurements(*records.finished("gaps"))} == {
        "greedy",
        "tabu",
        "search",
    }
