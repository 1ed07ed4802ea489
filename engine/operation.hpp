#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "flyby/context.hpp"

namespace flyby {

/// One call of the public API: its resources with the defaults filled in, and its clock.
class Operation {
 public:
  /// Throws Error::Kind::usage for resources that nothing could run in.
  explicit Operation(Context context);
  ~Operation();

  const Context& context() const { return context_; }
  double seconds() const;

  /// Runs `work` so that parallel algorithms inside it use the context's number of threads.
  void run(const std::function<void()>& work) const;

 private:
  struct Threads;

  Context context_;
  std::unique_ptr<Threads> threads_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace flyby
