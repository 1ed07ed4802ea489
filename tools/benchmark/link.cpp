// Times link() from arrays to arrays, which is the job that its SciPy peer does.
// Prints the seconds and the number of tracks.

#include "flyby/link.hpp"

#include <cstdio>
#include <exception>

int main(int argc, char** argv) try {
  if (argc != 4) {
    std::fputs("usage: benchmark_link FILE TOLERANCE MAX_SPEED\n", stderr);
    return 2;
  }
  const flyby::Detections detections = flyby::read_detections(argv[1]);
  std::vector<std::uint32_t> members;
  const flyby::Stats stats = flyby::link(
      detections, {.tolerance = argv[2], .max_speed = argv[3]}, [&](const flyby::Track& track) {
        members.insert(members.end(), track.detections.begin(), track.detections.end());
      });
  std::printf("%.6f %llu\n", stats.seconds, static_cast<unsigned long long>(stats.rows));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
