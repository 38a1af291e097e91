"""A race between fleet sizes. One robot costs more than all the travel, so their number decides the result."""

from collections import Counter

from wardroute.heuristics.search.annealer import Annealer, Found
from wardroute.heuristics.search.tune import P


def race_fleets(annealer: Annealer, first: Found) -> tuple[int, Found]:
    """Give short runs to the leading fleet size and to those a step away. Returns the winner."""
    network = annealer.network
    fewest = max(1, len(network.anchors) - 1)
    leader, step = first, max(1, first.robots // 12)
    entries, runs = {first.robots: first}, Counter[int]()

    def hope(fleet: int) -> float:
        """A total that this size may yet reach: short runs leave much that longer ones remove."""
        fixed = network.robot_cost * fleet
        if fleet not in entries:
            return fixed
        running = entries[fleet].total - network.robot_cost * entries[fleet].robots
        return fixed + running * (1 - P["hope"] / max(1, runs[fleet]))

    while annealer.spent < P["race"] and not annealer.timer.expired:
        sizes = {max(fewest, leader.robots - step), max(fewest, leader.robots)}
        sizes.add(min(network.max_robots, leader.robots + step))
        # No size can win whose robots alone, or with the leader's travel, cost more than the leader.
        savings = leader.lateness + network.rejection_cost * network.nodes["optional"].sum()
        sizes = {
            size
            for size in sizes
            if network.robot_cost * (size - leader.robots)
            < savings + 0.5 * (leader.total - network.robot_cost * leader.robots - leader.lateness)
            or size <= leader.robots
        }
        if len(sizes) <= 1:
            break
        fleet = min(sorted(sizes), key=hope)
        found = annealer.run(entries.get(fleet, leader).links, fleet, P["trial"])
        runs[fleet] += 1
        if fleet not in entries or found.total < entries[fleet].total:
            entries[fleet] = found
        if found.total < leader.total:
            leader = entries[found.robots] = found
        if step > 1 and sizes <= entries.keys() and leader.robots == sorted(sizes)[len(sizes) // 2]:
            step //= 2
    return max(fewest, leader.robots), leader
