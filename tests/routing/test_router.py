"""The plans that routers keep."""

from routing.router import Kept, plans_bytes


def found_in_a_round(kept, setting, orders):
    """Ask for the plans of so many one-line orders, and count those that had been kept."""
    found = 0
    for order in range(orders):
        if (key := (setting, (order,))) in kept:
            found += 1
        else:
            kept.keep(key, "plan")
        assert len(kept) <= 100
    return found


def test_work_that_fits_is_planned_once():
    kept = Kept(plans_bytes(100, 100))
    assert [found_in_a_round(kept, "site", 100) for _ in range(3)] == [0, 100, 100]


def test_work_that_is_a_little_too_large_still_finds_most_of_its_plans():
    kept = Kept(plans_bytes(100, 100))
    assert min([found_in_a_round(kept, "site", 110) for _ in range(6)][1:]) > 55


def test_the_plans_of_an_earlier_study_make_way():
    kept = Kept(plans_bytes(100, 100))
    found_in_a_round(kept, "earlier", 100)
    assert [found_in_a_round(kept, "later", 50) for _ in range(8)][-1] == 50
