#include "tools/command/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace flyby::command {
namespace {

/// A command that is stuck in a system call is ended after this long, which harms no archive.
constexpr unsigned grace_seconds = 5;

std::atomic<int> caught = 0;
std::stop_source stop;

/// Without SA_RESTART, so that a waiting read returns and its caller sees the request.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  ::sigaction(signal, &action, nullptr);
}

// Ctrl-C also ends whatever writes to standard input. Asking here, and not on a watching thread,
// means that the request comes before that early end of the input can be taken for the real one.
// With no stop callbacks registered, the request is an atomic operation.
void on_stop_signal(int signal) {
  int none = 0;
  if (!caught.compare_exchange_strong(none, signal)) return;
  stop.request_stop();
  handle(SIGALRM, [](int) { end_by_signal(); });
  ::alarm(grace_seconds);
}

}  // namespace

std::stop_token catch_signals() {
  handle(SIGPIPE, SIG_IGN);
  handle(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited {};
    ::sigaction(signal, nullptr, &inherited);
    const bool under_nohup = signal == SIGHUP && inherited.sa_handler == SIG_IGN;
    if (!under_nohup) handle(signal, on_stop_signal);
  }
  return stop.get_token();
}

void end_by_signal() {
  const int signal = caught != 0 ? caught.load() : SIGPIPE;
  handle(signal, SIG_DFL);
  std::raise(signal);
  ::_exit(128 + signal);
}

}  // namespace flyby::command
