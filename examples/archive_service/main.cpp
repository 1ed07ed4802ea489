// An archive service in small: one thread appends a feed while others answer queries.
//
//   archive_service FOLDER
//
// Ferries leave a quay eastwards, one each minute, and each passes a buoy 30 seconds later. The
// readers check that whatever snapshot they get holds whole minutes, with one pass in each.

#include <flyby/flyby.hpp>
#include <future>
#include <iostream>
#include <string>
#include <vector>

namespace {

constexpr int minutes = 20;
constexpr int readers = 2;
constexpr double start = 1'717'243'200;  // 2024-06-01T12:00:00Z
constexpr flyby::Schema schema = {.frame = flyby::Frame::geographic,
                                  .time = flyby::TimeKind::calendar};

/// One commit. Readers see all of it or none, and after commit() it survives a crash.
void append_minute(const flyby::Target& target, int minute) {
  const std::string ferry = "ferry " + std::to_string(minute);
  std::vector<flyby::Sample> batch;
  for (const int second : {0, 20, 40, 59}) {
    const double time = start + 60 * minute + second;
    batch.push_back({.id = ferry, .time = time, .position = {10.7 + second * 1e-4, 59.9}});
    batch.push_back({.id = "buoy", .time = time, .position = {10.703, 59.9001}});
  }
  flyby::Appender appender(target, schema);
  appender.add(batch);
  appender.commit();
}

/// A Source is a snapshot, which later commits do not change. The writer never waits for it.
void check_snapshot(const flyby::Target& target, const flyby::Context& context) {
  const flyby::Source ships(target.archive, target.relation);
  std::uint64_t passes = 0;
  flyby::join(
      ships, {.within = "20m"}, [&](const flyby::Encounter&) { ++passes; }, context);
  if (ships.info().samples != 8 * passes) throw std::logic_error("a snapshot is not whole");
}

/// Answers queries until a request to stop ends one.
void serve(const flyby::Target& target, const std::stop_token& stop) {
  const flyby::Context context = {.memory = 64'000'000, .threads = 1, .stop = stop};
  try {
    for (;;) check_snapshot(target, context);
  } catch (const flyby::Error& error) {
    if (error.kind() != flyby::Error::Kind::cancelled) throw;
  }
}

void append_while_serving(const flyby::Target& target) {
  append_minute(target, 0);
  std::stop_source shutdown;
  std::vector<std::future<void>> served;
  for (int i = 0; i < readers; ++i) {
    served.push_back(std::async(std::launch::async, serve, target, shutdown.get_token()));
  }
  std::future<void> feed = std::async(std::launch::async, [&] {
    for (int minute = 1; minute < minutes; ++minute) append_minute(target, minute);
  });
  feed.wait();
  shutdown.request_stop();
  feed.get();
  for (std::future<void>& reader : served) reader.get();
}

/// Keeps the last five minutes, and streams their encounters to standard output as CSV.
void retire_and_report(const flyby::Target& target) {
  flyby::drop(target, {.before = start + 60 * (minutes - 5)});
  const flyby::Source ships(target.archive, target.relation);
  flyby::RowWriter csv({});
  flyby::join(ships, {.within = "20m"}, flyby::encounter_rows(csv, schema, schema, false));
  csv.commit();
}

}  // namespace

int main(int count, char** words) try {
  if (count != 2) throw std::invalid_argument("usage: archive_service FOLDER");
  const flyby::Target target = {words[1], "ships"};
  append_while_serving(target);
  retire_and_report(target);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
