"""Periods and batteries on the command line."""

import json

import pytest


@pytest.fixture
def site(examples):
    return json.loads((examples / "site.json").read_text())


def written(tmp_path, document):
    (path := tmp_path / "site.json").write_text(json.dumps(document))
    return path


@pytest.mark.parametrize("command", ["solve", "run"])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda site: site["periods"].append(site["periods"][0] | {"start": 39, "end": 50}), "overlap"),
        (lambda site: site["parameters"].pop("charging_time"), "'Ada' has a battery but no charging_time"),
        (lambda site: site["robots"][0].update(battery=22), "'morphine' at 'theatre' is beyond the range"),
    ],
)
def test_bad_input_gets_one_error(cli, site, tmp_path, command, fault, message):
    fault(site)
    status, out, err = cli(command, written(tmp_path, site))
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err


def test_a_flag_or_the_result_gives_the_charging_time(cli, site, examples, tmp_path):
    del site["parameters"]["charging_time"]
    path, plan = written(tmp_path, site), tmp_path / "plan.json"
    checked = cli("check", path, examples / "site-plan.json", "--charging-time", "0.5h")
    assert "Total 3131.852171" in checked.out
    assert cli("solve", path, "--charging-time", 30, "--iterations", 20, "--out", plan).status == 0
    status, out, err = cli("check", path, plan)
    assert (status, "charging_time=30" in out, "another instance" in err) == (0, True, False)


def test_a_result_from_before_the_batterys_column_was_read(cli, tmp_path):
    (robots := tmp_path / "robots.csv").write_text("id\nAda\nBo\n")
    plan = tmp_path / "plan.json"
    cli("solve", "demo-small", "--robots", robots, "--iterations", 0, "--out", plan)
    robots.write_text("id,battery (h),charging time\nAda,9,90\nBo,9,90\n")
    status, _, err = cli("check", "demo-small", plan, "--robots", robots)
    assert (status, err.splitlines()[0][:50]) == (0, "The result was made without the robots' batteries,")
