"""Other solvers, each on one core. Their times leave out building the matrix and the model."""

from math import inf
from time import process_time

import numpy as np

from routing import Plan, check_plan
from routing.loads import Limits
from routing.one_tour.cp_sat import ArcModel, new_solver
from tests.benchmarks.measure import timed


def _integers(layout, lines, capacity_kg):
    """Centimetres and 100 g, which are exact for the benchmark's cases."""
    places = [None, *lines]
    matrix = [[round(100 * layout.distance_m(a, b)) for b in places] for a in places]
    return matrix, [0, *(round(10 * line.weight_kg) for line in lines)], round(10 * capacity_kg)


def _length_m(order, sequences):
    plan = Plan(tuple(order[0].tour(order[1], sequence) for sequence in sequences if sequence))
    check_plan(*order, plan)
    return plan.distance_m


def pyvrp_m(order, seconds):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    matrix, weights, capacity = _integers(*order)
    model = pyvrp.Model()
    depot, *locations = (model.add_location(0, 0) for _ in weights)
    model.add_depot(depot)
    model.add_vehicle_type(len(locations), capacity=capacity)
    for location, weight in zip(locations, weights[1:], strict=True):
        model.add_client(location, delivery=weight)
    distances = np.array(matrix)
    data = model.data().replace(distance_matrices=[distances], duration_matrices=[0 * distances])
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False)
    return result.cost() / 100


def commiv_m(order, seconds):
    """It has no clock, so it gets the iterations that two trial runs say will fill the time."""
    import commiv

    matrix, weights, capacity = _integers(*order)
    matrix = np.array(matrix, np.uint32)

    def solve(iterations):
        started = process_time()
        solution = commiv.solve_cvrp(matrix, weights, capacity, seed=1, iters=iterations)
        return solution.routes, process_time() - started

    setup_s = solve(1)[1]
    each_s = max(solve(5000)[1] - setup_s, 1e-3) / 5000
    routes, _ = solve(max(1, round((seconds - setup_s) / each_s)))
    return _length_m(order, [[stop - 1 for stop in route] for route in routes])


def guided_local_search_m(order, seconds):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    matrix, weights, capacity = _integers(*order)
    vehicles = 2 * sum(weights) // capacity + 1
    indices = pywrapcp.RoutingIndexManager(len(weights), vehicles, 0)
    model = pywrapcp.RoutingModel(indices)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix))
    model.AddDimension(model.RegisterUnaryTransitVector(weights), 0, capacity, True, "load")
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    if (solution := model.SolveWithParameters(settings)) is None:
        return inf
    sequences = []
    for vehicle in range(vehicles):
        index, sequence = solution.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            sequence.append(indices.IndexToNode(index) - 1)
            index = solution.Value(model.NextVar(index))
        sequences.append(sequence)
    return _length_m(order, sequences)


def cp_sat(order, limit_s):
    """The circuit or multiple-circuit model: the proved length or None, and the seconds taken."""
    from ortools.sat.python import cp_model

    arcs = ArcModel(*order[:2], Limits(order[2]), inf)
    arcs.add_circuits()
    solver = new_solver(seed=1)
    solver.parameters.max_time_in_seconds = limit_s
    status, seconds = timed(solver.solve, arcs.model)
    return (
        (solver.objective_value / arcs.per_m, seconds)
        if status == cp_model.OPTIMAL
        else (None, limit_s)
    )
