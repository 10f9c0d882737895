from routing import Plan


class Backwards:
    """One tour for each line, the last line first."""

    def plan(self, layout, lines, capacity_kg):
        return Plan(tuple(layout.tour(lines, [i]) for i in reversed(range(len(lines)))))
