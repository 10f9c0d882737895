"""A result names its files before the work, so that a file in their way is found in time."""

import pytest

from tests.release.test_names import results


@pytest.mark.slow
def test_every_table_and_chart_is_among_its_results_file_names():
    for command, result in results().items():
        written = {f"{name}.csv" for name in result.tables}
        written |= {f"{chart.name}.png" for chart in result.charts()}
        assert len(written) > 2, command
        assert written - set(result.file_names) == set(), command
