#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "flyby/error.hpp"
#include "storage/sort/row_sorter.hpp"
#include "storage/sort/spill_sorter.hpp"
#include "tests/storage/faults/changes.hpp"

namespace flyby::test {
namespace {

bool is_whole(const std::string& verdict) { return verdict == "old" || verdict == "new"; }

std::set<std::string> names_in(const Image& image) {
  std::set<std::string> names;
  for (const auto& entry : image) names.insert(entry.first);
  return names;
}

/// The four extremes, and some disks in between.
std::set<Image> power_cuts(const SimulatedDisk& disk, int mixed, std::mt19937& random) {
  std::vector<SimulatedDisk::Luck> lucks = {{0, 0}, {0, 1}, {1, 0}, {1, 1}};
  for (int i = 0; i < mixed; ++i) lucks.push_back({i % 2 == 0 ? 0.5 : 0.9, 0.5});
  std::set<Image> images;
  for (const auto luck : lucks) images.insert(disk.after_power_cut(luck, random));
  return images;
}

/// What goes wrong, from one call on.
enum class Fault { one_error, full_disk, dead_disk, stop };

struct Ending {
  std::string struck;  ///< The call. Empty when the change has fewer.
  std::optional<Error> error;
};

class Crash : public ::testing::TestWithParam<std::size_t> {
 protected:
  void report(const std::string& what, std::size_t count) const {
    report_count(what + ", " + all_changes()[GetParam()].name, count);
  }

  /// Makes the change, and returns all that a power cut during it could leave.
  std::map<Image, std::string> cuts_during_change(SimulatedDisk& disk, int mixed,
                                                  bool honour_syncs = true) {
    std::map<Image, std::string> cuts;
    const Interception watch(trial.disk(), {}, [&](const Call& call) {
      if (!call.changes() || (call.kind == Call::sync && !honour_syncs)) return;
      disk.record(call);
      ++operations;
      for (const Image& image : power_cuts(disk, mixed, random))
        cuts.emplace(image, call.describe());
    });
    trial.make_change();
    return cuts;
  }

  Ending make_change_with(Fault fault, std::size_t first_struck, SimulatedDisk& disk) {
    Ending ending;
    std::stop_source stop;
    std::size_t count = 0;
    const auto strike = [&](Call& call) {
      if (fault == Fault::full_disk && !call.takes_space()) return 0;
      if (count++ < first_struck) return 0;
      const bool first = ending.struck.empty();
      if (first) ending.struck = call.describe();
      if (fault == Fault::stop) stop.request_stop();
      if (fault == Fault::stop || (fault == Fault::one_error && !first)) return 0;
      if (fault == Fault::full_disk && first && call.bytes.size() > 512) {
        call.bytes.remove_suffix(call.bytes.size() / 2);
        return 0;
      }
      if (call.kind == Call::sync) disk.record_failed_sync(call);
      return fault == Fault::full_disk ? ENOSPC : EIO;
    };
    try {
      const Interception watch(trial.root(), strike, [&](const Call& call) { disk.record(call); });
      trial.make_change(stop.get_token());
    } catch (const Error& error) {
      ending.error = error;
    }
    return ending;
  }

  /// The outcome must be what the caller was told, also if the power then fails.
  void check_ending(Fault fault, const Ending& ending, SimulatedDisk& disk) {
    const std::string message = ending.error ? ending.error->what() : "no error";
    SCOPED_TRACE(ending.struck + ": " + message);
    const Image left = read_image(trial.disk());
    const bool in_doubt = message.find("may still have taken effect") != message.npos;
    const bool recovers = fault == Fault::one_error || fault == Fault::stop;
    if (ending.error) {
      EXPECT_EQ(ending.error->kind(),
                fault == Fault::stop ? Error::Kind::cancelled : Error::Kind::io);
      if (recovers) {
        EXPECT_FALSE(in_doubt);
        EXPECT_EQ(names_in(left), names_in(trial.first_image()));
      }
    }
    EXPECT_FALSE(trial.spilled_files_remain());
    for (const Image& image : power_cuts(disk, thorough() ? 4 : 0, random)) {
      const std::string& verdict = trial.judge(image);
      EXPECT_TRUE(in_doubt ? is_whole(verdict) : verdict == (ending.error ? "old" : "new"))
          << verdict;
    }
    if (left == trial.first_image() || !(in_doubt || thorough())) return;

    // The next writer finds things that are not on disk yet, and must not rely on them.
    for (const auto& [image, call] : cuts_during_change(disk, 0)) {
      EXPECT_PRED1(is_whole, trial.judge(image)) << "in the next change, after " << call;
    }
    for (const Image& image : power_cuts(disk, 0, random)) EXPECT_EQ(trial.judge(image), "new");
  }

  /// Strikes each call in turn. The quick form may pass over all but each `stride`th.
  void try_everywhere(Fault fault, const std::string& name, std::size_t stride = 1) {
    std::size_t tried = 0, failed = 0;
    for (std::size_t call = thorough() ? 0 : seed() % stride; !HasFailure();
         call += thorough() ? 1 : stride, ++tried) {
      trial.reset();
      SimulatedDisk disk(trial.disk(), trial.first_image());
      const Ending ending = make_change_with(fault, call, disk);
      if (ending.struck.empty()) break;
      failed += ending.error.has_value();
      check_ending(fault, ending, disk);
    }
    EXPECT_GT(failed, 0U);
    report(name, tried);
  }

  Trial trial{all_changes()[GetParam()]};
  std::mt19937 random{seed()};
  std::size_t operations = 0;
};

TEST_P(Crash, APowerCutLeavesTheOldStateOrTheNew) {
  SimulatedDisk disk(trial.disk(), trial.first_image());
  const int mixed = thorough() ? 100 : 1;
  std::set<std::string> verdicts;
  for (const auto& [image, call] : cuts_during_change(disk, mixed)) {
    ASSERT_PRED1(is_whole, trial.judge(image)) << "after " << call;
    verdicts.insert(trial.judge(image));
  }
  EXPECT_EQ(verdicts.size(), 2U);
  EXPECT_TRUE(disk.after_power_cut({1, 1}, random) == read_image(trial.disk()))
      << "a call is unseen";
  for (const Image& image : power_cuts(disk, mixed, random)) EXPECT_EQ(trial.judge(image), "new");
  report("power cuts: operations", operations);
  report("power cuts: different disks", trial.images_judged());
}

TEST_P(Crash, TheSimulationShowsDamageWhenSyncsAreIgnored) {
  SimulatedDisk disk(trial.disk(), trial.first_image());
  const auto damaged = [&](const auto& cut) { return !is_whole(trial.judge(cut.first)); };
  EXPECT_TRUE(std::ranges::any_of(cuts_during_change(disk, 4, false), damaged));
}

TEST_P(Crash, AKilledProcessLeavesTheOldStateOrTheNew) {
  std::size_t kills = 0;
  for (;; ++kills) {
    trial.reset();
    const pid_t child = ::fork();
    if (child == 0) {
      std::size_t count = 0;
      const Interception watch(trial.root(), [&](const Call& call) {
        if ((call.changes() || thorough()) && count++ == kills) std::raise(SIGKILL);
        return 0;
      });
      [&]() noexcept { trial.make_change(); }();
      ::_exit(0);
    }
    int status = -1;
    ASSERT_EQ(::waitpid(child, &status, 0), child);
    const std::string& verdict = trial.judge(read_image(trial.disk()));
    if (status == 0) {
      EXPECT_EQ(verdict, "new");
      break;
    }
    ASSERT_EQ(WTERMSIG(status), SIGKILL);
    ASSERT_PRED1(is_whole, verdict) << "at call " << kills;
  }
  EXPECT_GT(kills, 4U);
  report("kills", kills);
}

TEST_P(Crash, AnErrorAtAnyCallLeavesNoTrace) { try_everywhere(Fault::one_error, "errors"); }

TEST_P(Crash, AFullDiskLosesNothing) { try_everywhere(Fault::full_disk, "full disks", 2); }

TEST_P(Crash, ADiskThatStopsWorkingLosesNothing) {
  try_everywhere(Fault::dead_disk, "dead disks", 11);
}

TEST_P(Crash, CancellingLeavesNoTrace) { try_everywhere(Fault::stop, "cancellations", 23); }

INSTANTIATE_TEST_SUITE_P(, Crash, ::testing::Range<std::size_t>(0, all_changes().size()),
                         [](const auto& info) { return all_changes()[info.param].name; });

/// Fails each call in turn. `work` must give an error or what it gives with no fault.
std::size_t fail_each_call(const std::filesystem::path& root, const Question& work) {
  const std::string right = work();
  for (std::size_t struck = 0;; ++struck) {
    std::size_t count = 0;
    try {
      const Interception watch(root, [&](const Call&) { return count++ == struck ? EIO : 0; });
      EXPECT_TRUE(work() == right) << "at call " << struck;
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), Error::Kind::io) << error.what();
    }
    if (count <= struck) return struck;
  }
}

TEST(Errors, ASortThatSpillsIsRightOrFails) {
  const ScratchFolder folder;
  Context context = small_context();
  context.temp_dir = std::filesystem::canonical(folder.path());
  const std::size_t calls = fail_each_call(context.temp_dir, [&] {
    SpillSorter sorter(context, 500);
    std::mt19937 random(seed());
    for (int i = 0; i < 200; ++i) sorter.add(std::to_string(random()));
    std::string sorted;
    while (const auto record = sorter.next()) sorted += *record;
    return sorted;
  });
  EXPECT_GT(calls, 20U);
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
  report_count("errors, spilled sort", calls);
}

TEST(Errors, AnExternalSortOfSeveralPassesIsRightOrFails) {
  const ScratchFolder folder;
  Context context = small_context();
  context.temp_dir = std::filesystem::canonical(folder.path());
  Store store(os_file_system(), context.temp_dir);
  const Destination destination = {store, context, {.sorted_rows = 2}};
  const std::size_t calls = fail_each_call(context.temp_dir, [&] {
    RowSorter sorter(destination, 1 << 20);
    std::mt19937 random(seed());
    for (std::uint64_t number = 0; number < 36; ++number) {
      const SampleRow row = {static_cast<double>(random() % 20), {}, number};
      sorter.add(row);
    }
    std::string sorted;
    while (const SampleRow* row = sorter.next()) put(sorted, row->origin);
    return sorted;
  });
  EXPECT_GT(calls, 2 * 18 + 1U);
  report_count("errors, external sort", calls);
}

TEST(Errors, AQueryIsRightOrFails) {
  const ScratchFolder folder;
  const auto archive = std::filesystem::canonical(folder.path());
  load_fixes({archive, "ships"}, wander(seed(), 3, 0, 10), small_context());
  load_motions({archive, "drift"}, 0, 12, small_context());
  forecast_linearly({archive, "ships"}, "ahead", small_context());
  std::size_t calls = 0;
  for (const char* relation : {"ships", "drift", "ahead"}) {
    calls += fail_each_call(archive, [&] {
      std::string answers;
      for (const Question& ask : questions(Source(archive, relation))) answers += ask();
      return answers;
    });
  }
  EXPECT_GT(calls, 50U);
  report_count("errors, queries", calls);
}

}  // namespace
}  // namespace flyby::test
