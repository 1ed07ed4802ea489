#pragma once

#include <cstddef>
#include <functional>

namespace flyby {

/// Calls `work` with 0 to count - 1 on the threads of the current operation. While it waits, the
/// calling thread takes no unrelated task, so it may hold a lock or a large buffer.
void for_each_index(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace flyby
