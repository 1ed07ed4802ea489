# The flyby command, its workload generators and the benchmarks.
