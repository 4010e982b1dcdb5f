import pytest

from harness.suites.references import Reference


@pytest.mark.parametrize(
    ("reference", "value", "sense", "gap"),
    [
        (200, 210, "min", 5),
        (200, 190, "min", -5),
        (0.8, 0.6, "max", 25),
        (-200, -190, "min", 5),
        (0, 0, "min", 0),
        (0, 2, "min", 200),
    ],
)
def test_a_positive_gap_is_worse_in_either_direction(reference, value, sense, gap):
    assert Reference(reference, "published", "s").gap(value, sense) == pytest.approx(gap)


def test_large_integers_compare_exactly():
    reference = Reference(2**60, "proven", "s")
    assert reference.gap(2**60 + 1, "min") > 0
    assert reference.stop_at_cost("min") is None


def test_a_value_that_rounds_to_a_printed_reference_reaches_it():
    reference = Reference(0.4487, "published", "s", decimals=4)
    assert reference.gap(35 / 78, "max") == 0
    assert reference.gap(70 / 155, "max") < 0


def test_only_a_proven_optimum_stops_a_run():
    assert Reference(7, "proven", "s").stop_at_cost("max") == -7
    assert Reference(7, "published", "s").stop_at_cost("max") is None
