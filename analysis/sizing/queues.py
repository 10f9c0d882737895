"""The compiled heart of a sketch: jobs of known length queue for teams whose sizes vary over time.

At each arrival, each job's end and each change of shift, every team with somebody free takes the
most urgent job that it may do. There is no floor, so this is thousands of times as quick as a run.
"""

import numpy as np

from analysis.sizing.sketched_jobs import Jobs
from routing.compiling import Floats, Ints, inner, kernel

NONE = -1
"""As in `Jobs`. A kernel takes no constant from a file that its cache does not watch."""


@kernel
def late_jobs(
    jobs: Jobs, pace_s: Floats, edges_s: Floats, people: Ints, late: Ints
) -> tuple[Floats, Ints]:
    """Add the owners that are not done by their deadlines to `late`, by their kind.

    Team t takes `pace_s[t, g]` for a unit of group g, which is infinite if it may not do that. It
    has `people[k, t]` from `edges_s[k]` on. The last edge is infinite.

    Return when each job is done, and by which team.
    """
    count, (teams, groups) = len(jobs.group), pace_s.shape
    first, waits_for = np.zeros(groups + 1, np.int64), np.zeros(count, np.int64)
    for job in range(count):
        first[jobs.group[job] + 1] += 1
        if jobs.then[job] != NONE:
            waits_for[jobs.then[job]] += 1
    for group in range(groups):
        first[group + 1] += first[group]

    # Each group's heap of waiting jobs lies in `queued` from its `first`. One more holds the jobs
    # that are under way, by their ends.
    queued, waiting = np.zeros(count, np.int64), np.zeros(groups, np.int64)
    under_way, team_of = np.zeros(count, np.int64), np.zeros(count, np.int64)
    done_s, busy = np.zeros(count) + np.inf, np.zeros(teams, np.int64)
    arrived = edge = begun = 0
    while True:
        arrives_s = jobs.ready_s[arrived] if arrived < count else np.inf
        ends_s = done_s[under_way[0]] if begun else np.inf
        now_s, job = min(arrives_s, ends_s, edges_s[edge + 1]), NONE
        if now_s == np.inf:
            break
        if now_s == edges_s[edge + 1]:
            edge += 1
        elif now_s == arrives_s:
            job, arrived = arrived, arrived + 1
        else:
            ended = _pop(under_way, 0, begun, done_s)
            begun -= 1
            busy[team_of[ended]] -= 1
            then = jobs.then[ended]
            if then != NONE:
                waits_for[then] -= 1
                job = NONE if waits_for[then] else then
        if job != NONE:
            group = jobs.group[job]
            _push(queued, first[group], waiting[group], jobs.urgency, job)
            waiting[group] += 1
        for team in range(teams):
            while busy[team] < people[edge, team]:
                group = _most_urgent(jobs, queued, first, waiting, pace_s[team])
                if group == NONE:
                    break
                job = _pop(queued, first[group], waiting[group], jobs.urgency)
                done_s[job], team_of[job] = now_s + jobs.units[job] * pace_s[team, group], team
                _push(under_way, 0, begun, done_s, job)
                waiting[group] -= 1
                busy[team] += 1
                begun += 1

    is_late = np.zeros(len(jobs.kind), np.int64)
    for job in range(count):
        owner = jobs.owner[job]
        if jobs.kind[owner] != NONE and done_s[job] > jobs.deadline_s[owner] and not is_late[owner]:
            is_late[owner] = 1
            late[jobs.kind[owner]] += 1
    return done_s, team_of


@inner
def _most_urgent(jobs: Jobs, queued: Ints, first: Ints, waiting: Ints, pace_s: Floats) -> int:
    """The group with the most urgent job that a team with these paces may do, or `NONE`."""
    best, least = NONE, np.inf
    for group in range(len(waiting)):
        if waiting[group] and pace_s[group] < np.inf and jobs.urgency[queued[first[group]]] < least:
            best, least = group, jobs.urgency[queued[first[group]]]
    return best


@inner
def _push(heap: Ints, first: int, size: int, key: Floats, job: int) -> None:
    at = size
    while at > 0 and key[heap[first + (at - 1) // 2]] > key[job]:
        heap[first + at] = heap[first + (at - 1) // 2]
        at = (at - 1) // 2
    heap[first + at] = job


@inner
def _pop(heap: Ints, first: int, size: int, key: Floats) -> int:
    top, last, at = heap[first], heap[first + size - 1], 0
    while 2 * at + 1 < size - 1:
        child = 2 * at + 1
        if child + 1 < size - 1 and key[heap[first + child + 1]] < key[heap[first + child]]:
            child += 1
        if key[heap[first + child]] >= key[last]:
            break
        heap[first + at], at = heap[first + child], child
    heap[first + at] = last
    return int(top)
