#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>

namespace flyby::command {

/// Standard error: messages and the progress bar. Any thread may use it. A message is one line, and
/// its control characters are shown as escapes.
class Console {
 public:
  /// Takes everything in place of standard error. `level` is "note", "warning" or "error".
  struct Listener {
    std::function<void(std::string_view level, std::string_view message)> on_message;
    std::function<void(std::string_view stage, double fraction)> on_progress;
  };

  Console();
  explicit Console(Listener listener) : listener_(std::move(listener)), bar_wanted_(false) {}
  ~Console();

  /// From here on only errors are shown.
  void silence();
  void note(std::string_view message);
  void warn(std::string_view message);
  /// Also makes the exit status 1, for a fault that the command carries on after.
  void error(std::string_view message);
  bool failed() const { return failed_; }

  void progress(std::string_view stage, double fraction);
  /// Gives the terminal over to results.
  void end_progress();

 private:
  void print(std::string_view prefix, std::string_view message);
  void erase_bar();

  Listener listener_;
  std::mutex mutex_;
  bool quiet_ = false;
  bool failed_ = false;
  bool bar_wanted_;
  bool bar_visible_ = false;
  std::chrono::steady_clock::time_point next_bar_;
};

/// "1 sample", "12,345 samples".
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace flyby::command
