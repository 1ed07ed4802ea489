#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace flyby::report {

/// How much a page holds. Beside each limit is the most that it adds to the page, in three
/// dimensions and as base64. Together with the notices and the blank page they stay under 20 MB.
struct Budget {
  std::size_t rows = 20'000;         // 3.0 MB
  std::size_t id_bytes = 1'000'000;  // 1.5 MB
  std::size_t rest_places = 30'000;  // 1.3 MB
  std::size_t samples = 250'000;     // 11.0 MB
  std::size_t backdrop = 50'000;     // 2.2 MB
  std::size_t surveyed_pages = 4'000;
  std::size_t pool_bytes = 8'000'000;
  std::size_t page_bytes = 20'000'000;

  /// Making a full page takes about a fifth of 256 MB. With less memory, all shrinks in proportion.
  static Budget within(std::uint64_t memory) {
    constexpr std::uint64_t ample = 256'000'000;
    Budget budget;
    for (std::size_t* limit :
         {&budget.rows, &budget.id_bytes, &budget.rest_places, &budget.samples, &budget.backdrop,
          &budget.surveyed_pages, &budget.pool_bytes, &budget.page_bytes}) {
      *limit = *limit * std::min(memory, ample) / ample;
    }
    return budget;
  }
};

}  // namespace flyby::report
