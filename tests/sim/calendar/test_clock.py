"""The clock saves events, but everything must happen in the order that plain SimPy gives."""

import random

import pytest
import simpy

from sim.calendar.clock import Clock


def story(env, seed, sleep, wake):
    """Who woke when, among three who sleep whole seconds, often tie, and wake each other."""
    rng, asleep, woke = random.Random(seed), {}, []

    def sleeper(name):
        for _ in range(30):
            yield from sleep(asleep, name, rng.choice([0, 1, 1, 2, 9]))
            asleep.pop(name, None)
            woke.append((env.now, name))
            if (other := rng.randrange(6)) in asleep:
                wake(asleep.pop(other))

    for name in range(3):
        env.process(sleeper(name))
    env.run(20)
    woke.append("stopped")
    env.run()
    return woke


@pytest.mark.parametrize("seed", range(20))
def test_waits_end_in_the_order_of_simpys_own_timeouts_and_interrupts(seed):
    plain, clock = simpy.Environment(), Clock()

    def by_timeout(asleep, name, seconds):
        asleep[name] = plain.active_process
        try:
            yield plain.timeout(seconds)
        except simpy.Interrupt:
            return

    def by_clock(asleep, name, seconds):
        asleep[name] = clock.until(clock.now + seconds)
        return asleep[name]

    expected = story(plain, seed, by_timeout, simpy.Process.interrupt)
    assert story(clock, seed, by_clock, clock.cut_short) == expected


def test_a_lone_process_does_not_run_past_the_moment_that_was_asked_for():
    clock, seen = Clock(), []

    def tick():
        for moment_s in range(1, 6):
            yield from clock.until(moment_s)
            seen.append(clock.now)

    clock.process(tick())
    clock.run_before(3)
    assert (seen, clock.now) == ([1, 2], 2)
    clock.run_before(4.5)
    assert seen == [1, 2, 3, 4]


def test_a_wait_never_ends_a_rounding_error_early_and_never_goes_back():
    clock = Clock()
    clock.until(0.2)
    assert 0.2 + (0.9 - 0.2) < 0.9
    clock.until(0.9)
    assert 0.9 <= (then_s := clock.now) < 0.9 + 1e-15
    clock.until(0.5)
    assert clock.now == then_s
