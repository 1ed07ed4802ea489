"""The other ways to find the pairs that came within a distance.

Each module has prepare(problem, folder), which builds its tables and indexes, and
join(problem, folder), which returns the pairs and the seconds taken on all cores. Only the join is
timed, and a peer need not say when or how close a pair came, so the ratios favour the peers.
"""
