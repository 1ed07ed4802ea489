#include "engine/operation.hpp"

#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "motion/context.hpp"

namespace flyby {
namespace {

constexpr std::uint64_t least_memory = 16'000'000;

std::uint64_t allowed_memory() {
  auto bytes = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
  for (const char* file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    std::uint64_t limit = 0;
    if (std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
  }
  return bytes;
}

}  // namespace

struct Operation::Threads {
  tbb::task_arena arena;
};

Operation::Operation(Context context) : context_(std::move(context)) {
  if (context_.memory == 0) context_.memory = std::max(allowed_memory() / 4, least_memory);
  if (context_.memory < least_memory) {
    throw Error(Error::Kind::usage, "--memory must be at least 16MB.");
  }
  const auto cores = static_cast<unsigned>(tbb::info::default_concurrency());
  // oneTBB prints a warning when asked for more threads than there are cores.
  context_.threads = context_.threads == 0 ? cores : std::min(context_.threads, cores);
  if (context_.temp_dir.empty()) {
    const char* folder = std::getenv("TMPDIR");
    context_.temp_dir = folder != nullptr && *folder != '\0' ? folder : "/tmp";
  }
  threads_.reset(new Threads{tbb::task_arena(static_cast<int>(context_.threads))});
  check_stop(context_);
}

Operation::~Operation() = default;

double Operation::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Operation::run(const std::function<void()>& work) const { threads_->arena.execute(work); }

}  // namespace flyby
