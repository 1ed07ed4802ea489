"""Each module here is a section of the benchmark.

Its docstring's first line describes it. prepare(bench) makes its data through bench.cached, and
run(bench), which is always called after that, measures and reports.
"""
