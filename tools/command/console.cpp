#include "tools/command/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace flyby::command {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

void emit(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

bool can_draw() {
  const char* terminal = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

/// Escapes the C0 and C1 controls, with which text from a file could command the terminal.
std::string printable(std::string_view text) {
  std::string safe;
  int continuations = 0;  // Bytes still to come in a UTF-8 sequence.
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool starts_c1 = byte == 0xc2 && i + 1 < text.size() && (text[i + 1] & 0xe0) == 0x80;
    const bool is_c1 = (byte & 0xe0) == 0x80 && continuations == 0;
    if (byte < ' ' || byte == 0x7f || starts_c1 || is_c1) {
      safe += fmt::format("\\x{:02x}", byte);
      continuations = 0;
    } else {
      safe += text[i];
      const int announced = byte >= 0xf0 ? 3 : byte >= 0xe0 ? 2 : byte >= 0xc2 ? 1 : 0;
      continuations = (byte & 0xc0) == 0x80 ? std::max(continuations - 1, 0) : announced;
    }
  }
  return safe;
}

}  // namespace

// A command that is over in a moment shows no bar.
Console::Console() : bar_wanted_(can_draw()), next_bar_(Clock::now() + 200ms) {}

Console::~Console() { erase_bar(); }

void Console::silence() {
  quiet_ = true;
  end_progress();
}

void Console::note(std::string_view message) {
  if (!quiet_) print("", message);
}

void Console::warn(std::string_view message) {
  if (!quiet_) print("warning: ", message);
}

void Console::error(std::string_view message) {
  failed_ = true;
  print("error: ", message);
}

void Console::progress(std::string_view stage, double fraction) {
  const std::lock_guard lock(mutex_);
  if (listener_.on_progress) return listener_.on_progress(stage, fraction);
  if (!bar_wanted_ || Clock::now() < next_bar_) return;
  next_bar_ = Clock::now() + 100ms;

  std::string line = printable(stage);
  if (fraction >= 0) {
    constexpr int cells = 30;
    const double done = std::min(fraction, 1.0);
    line += fmt::format(" {:3}% [{:{}}]", static_cast<int>(done * 100),
                        std::string(static_cast<std::size_t>(done * cells), '#'), cells);
  }
  // A line that wraps could not be erased.
  winsize window{};
  if (::ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0) {
    line = line.substr(0, window.ws_col - 1);
  }
  emit("\r" + line + "\x1b[K");
  bar_visible_ = true;
}

void Console::end_progress() {
  const std::lock_guard lock(mutex_);
  bar_wanted_ = false;
  erase_bar();
}

void Console::print(std::string_view prefix, std::string_view message) {
  const std::lock_guard lock(mutex_);
  if (listener_.on_message) {
    return listener_.on_message(prefix.empty() ? "note" : prefix.substr(0, prefix.find(':')),
                                message);
  }
  erase_bar();
  emit(std::string(prefix) + printable(message) + '\n');
}

void Console::erase_bar() {
  if (bar_visible_) emit("\r\x1b[K");
  bar_visible_ = false;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace flyby::command
