import pytest

from tests.made_up import cold_weather_table, weather_table


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    weather_table().to_csv(folder / "wet.csv", index=False)
    cold_weather_table().to_csv(folder / "cold.csv", index=False)
    return folder
