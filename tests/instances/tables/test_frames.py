import io

import pandas as pd
import pytest

from support.samples import REQUESTS, SITE, TIMES, TRAVEL, WARDS, is_the_day
from wardroute import InputError, load

SQUARE = pd.DataFrame(TIMES, index=WARDS, columns=WARDS)


@pytest.fixture
def requests():
    return pd.read_csv(io.StringIO(REQUESTS), dtype={"id": str}, keep_default_na=False)


@pytest.mark.parametrize("travel", [SQUARE, SQUARE[::-1], pd.read_csv(io.StringIO(TRAVEL))])
def test_travel_with_its_names_in_the_index_or_a_column(requests, travel):
    assert is_the_day(load(requests, travel=travel, **SITE))


def test_timestamps_and_an_index_of_ids(requests):
    for column in ("earliest", "latest", "release"):
        requests[column] = pd.to_datetime("2026-03-02 " + requests[column].replace("", None))
    requests["service"] = pd.to_timedelta(requests["service"], unit="min")
    assert is_the_day(load(requests.set_index("id"), travel=SQUARE, **SITE))


def test_an_id_that_pandas_dropped_is_explained():
    with pytest.raises(InputError, match=r"DataFrame: row 1, column id: .*keep_default_na=False"):
        load(pd.read_csv(io.StringIO(REQUESTS)), travel=SQUARE, **SITE)


def test_another_kind_of_object(requests):
    with pytest.raises(InputError, match="a pandas DataFrame of travel"):
        load(requests, travel=TIMES, **SITE)
