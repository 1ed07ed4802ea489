#include <gtest/gtest.h>

#include <chrono>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <thread>

#include "engine/join/history_join.hpp"
#include "engine/operation.hpp"
#include "tests/support/histories.hpp"

namespace flyby::test {
namespace {

std::ptrdiff_t open_files() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

TEST(Join, ThatACallbackStopsClosesTheFilesOfTheBuffersThatWereWaiting) {
  std::vector<Fix> fixes;
  for (int object = 0; object < 20; ++object) {
    for (int time = 0; time < 200; ++time)
      fixes.push_back({std::to_string(object), 1.0 * time, {time % 2 * object * 9.0}});
  }
  const Source source =
      history_of({.dimensions = 1}, {fixes}, {.piece_points = 5, .slab_samples = 80});
  const auto stop_early = [&] {
    const Operation operation({.memory = 64'000'000, .threads = 2});
    HistoryJoin join(source, nullptr, {.within = 1}, operation.context());
    join.query().buffer_samples = 1;
    join.query().buffer_bytes = 20'000;
    const auto stop = [](const Encounter&) {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      throw std::runtime_error("enough");
    };
    operation.run([&] { join.run(stop, [] { return 0.0; }); });
  };
  EXPECT_THROW(stop_early(), std::runtime_error);
  const std::ptrdiff_t before = open_files();
  for (int round = 0; round < 3; ++round) EXPECT_THROW(stop_early(), std::runtime_error);
  EXPECT_EQ(open_files(), before);
}

}  // namespace
}  // namespace flyby::test
