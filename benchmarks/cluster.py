"""One Dask worker against two on (32, 2^28), and what measured shard costs imply for many cores."""

import heapq

from distributed import Client, LocalCluster
from timing import agree, duration, header, machine, once, row

import verified_frolov as vf
from verified_frolov.engines.workers import Workers
from verified_frolov.enumeration.job import Job, Options
from verified_frolov.enumeration.shards.counter import ShardCounter


def on_cluster(workers):
    """The count; and the best times with the tables still to build, and with them built."""
    lattice = vf.chebyshev_lattice(32)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=workers, **options) as cluster, Client(cluster) as client:

        def count(log2_scale):
            return vf.count(lattice, lattice.cube(2**log2_scale), executor=client).count

        first, again = [], []
        for _ in range(5):
            count(24)  # loads the kernels, and makes the workers drop the last tables
            first.append(once(lambda: count(28)))
            again.append(once(lambda: count(28)))
        return first[0][0], min(t for _, t in first), min(t for _, t in again)


def shard_costs(dim, log2_scale, size, sample):
    """A worker's time to build its tables, and the times of evenly spaced shards on one thread."""
    lattice = vf.chebyshev_lattice(dim)
    box = lattice.cube(2**log2_scale)
    job = Job(lattice, box, Options(threads=1))
    with Workers(1) as workers:
        split = job.load_counter().split(size, workers)
        counter = ShardCounter(job, split)
        _, build = once(lambda: counter.count([], workers))
        chosen = range(0, split.size, split.size // sample)
        costs = [once(lambda j=j: counter.count([j], workers))[1] for j in chosen]
    return build, [costs[j * len(costs) // split.size] for j in range(split.size)]


def makespan(costs, cores):
    """Each shard in turn goes to the core that is free first."""
    loads = [0.0] * cores
    for cost in costs:
        heapq.heapreplace(loads, loads[0] + cost)
    return max(loads)


def main():
    print(machine())
    one, two = on_cluster(1), on_cluster(2)
    agree(one[0], two[0])
    header("(32, 2^28)", "One worker", "Two workers", "Ratio")
    for name, i in (("tables to build", 1), ("tables built", 2)):
        row(name, duration(one[i]), duration(two[i]), f"{one[i] / two[i]:.2f}x")

    header("d", "N", "Shards", "Tables", "Mean shard", "1 core", "100 cores", "1,000 cores")
    for dim, log2_scale in [(32, 36)]:
        build, costs = shard_costs(dim, log2_scale, 2000, 40)
        totals = (duration(build + makespan(costs, cores)) for cores in (1, 100, 1000))
        row(
            dim,
            f"2^{log2_scale}",
            len(costs),
            duration(build),
            duration(sum(costs) / len(costs)),
            *totals,
        )


if __name__ == "__main__":
    main()
