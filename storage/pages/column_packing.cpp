#include "storage/pages/column_packing.hpp"

#include <numeric>

#include "motion/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "storage/pages/column_packing.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::CappedTag<std::uint64_t, 4>;
using Vector = hn::Vec<Words>;

// Where a loop over all the values has no branch, the compiler turns it into vectors.

bool scale_all(std::span<const double> values, double scale, std::uint64_t* wholes) {
  constexpr double rounder = 0x1.8p52;
  std::uint64_t wrong = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double shifted = values[i] * scale + rounder;
    const auto bits = std::bit_cast<std::uint64_t>(shifted);
    wholes[i] = bits - std::bit_cast<std::uint64_t>(rounder);
    wrong |= std::bit_cast<std::uint64_t>((shifted - rounder) / scale) ^
             std::bit_cast<std::uint64_t>(values[i]);
    wrong |= (bits ^ std::bit_cast<std::uint64_t>(rounder)) >> 52;
  }
  return wrong == 0;
}

/// For numbers below 2^52. Leaves them as they are and returns false if one has a remainder.
bool divide_all(std::span<std::uint64_t> wholes, std::uint64_t divisor) {
  constexpr auto bias = std::bit_cast<std::uint64_t>(0x1p52);
  const auto real = static_cast<double>(divisor);
  const auto quotient = [&](std::uint64_t whole) HWY_ATTR {
    return (std::bit_cast<double>(whole | bias) - 0x1p52) / real + 0x1p52;
  };
  std::uint64_t wrong = 0;
  for (const std::uint64_t whole : wholes)
    wrong |=
        std::bit_cast<std::uint64_t>((quotient(whole) - 0x1p52) * real + 0x1p52) ^ (whole | bias);
  if (wrong != 0) return false;
  for (std::uint64_t& whole : wholes) whole = std::bit_cast<std::uint64_t>(quotient(whole)) ^ bias;
  return true;
}

bool reduce_all(std::span<std::uint64_t> wholes, ColumnHeader& header) {
  std::int64_t low = INT64_MAX, high = INT64_MIN;
  for (const std::uint64_t whole : wholes) {
    low = std::min(low, static_cast<std::int64_t>(whole));
    high = std::max(high, static_cast<std::int64_t>(whole));
  }
  if (high - low >= std::int64_t{1} << 52) return false;  // The decoder converts 52 bits.
  for (std::uint64_t& whole : wholes) whole -= low;
  header.base = low;

  // The divisor of a few is most often that of all.
  constexpr std::size_t few = 16;
  std::uint64_t stride = high - low;
  for (std::size_t i = 0; i < wholes.size() && stride > 1; ++i) {
    if (i == few && divide_all(wholes, stride)) {
      header.stride = static_cast<std::int64_t>(stride);
      return true;
    }
    if (wholes[i] % stride != 0) stride = std::gcd(stride, wholes[i]);
  }
  if (stride > 1 && divide_all(wholes, stride)) header.stride = static_cast<std::int64_t>(stride);
  return true;
}

HWY_INLINE Vector zigzag(Vector value) {
  return hn::Xor(hn::Add(value, value), hn::Sub(hn::Zero(Words()), hn::ShiftRight<63>(value)));
}

/// Eight pieces' differences of orders 1 to 3, by row. Past a piece's end they are 0.
class Differences {
 public:
  HWY_INLINE void take(const std::uint64_t*& values, PieceSizes sizes) {
    const Words d;
    const hn::RebindToSigned<Words> numbers;
    rows_ = std::ranges::max(sizes);
    HWY_ALIGN std::int64_t counts[column_lanes] = {};
    for (std::size_t lane = 0; lane < sizes.size(); values += sizes[lane++]) {
      counts[lane] = sizes[lane];
      for (std::size_t row = 0, size = sizes[lane]; row < size; ++row)
        values_[row * column_lanes + lane] = values[row];
    }
    for (std::size_t lane = 0; lane < column_lanes; lane += hn::Lanes(d)) {
      auto left = hn::Load(numbers, counts + lane);
      Vector before[3] = {hn::Zero(d), hn::Zero(d), hn::Zero(d)};
      for (std::size_t row = 0, rows = rows_; row < rows; ++row) {
        const auto present = hn::RebindMask(d, hn::Gt(left, hn::Zero(numbers)));
        left = hn::Sub(left, hn::Set(numbers, 1));
        Vector value = hn::Load(d, &values_[row * column_lanes + lane]);
#pragma GCC unroll 3
        for (int order = 0; order < 3; ++order) {
          const Vector difference = hn::Sub(value, before[order]);
          before[order] = value;
          value = difference;
          hn::Store(hn::IfThenElseZero(present, zigzag(value)), d,
                    &table_[order][row * column_lanes + lane]);
        }
      }
    }
  }

  std::size_t rows() const { return rows_; }
  /// A piece starts from 0, so its first value is also its first difference.
  const std::uint64_t* row(const GroupHeader& packing, std::size_t row) const {
    return table_[std::max<std::size_t>(packing.order_of(row), 1) - 1] + row * column_lanes;
  }

  HWY_INLINE GroupHeader best_packing() const {
    GroupHeader best;
    for (std::uint8_t order = 1; order <= 3; ++order) {
      GroupHeader packing{.order = order};
      for (std::size_t r = 0; r < std::min(rows_, packing.widths.size()); ++r) {
        const std::uint64_t* const first = row(packing, r);
        std::uint64_t any = 0;
        for (std::size_t i = 0; i < (r < 3 ? 1 : rows_ - 3) * column_lanes; ++i) any |= first[i];
        packing.widths[r] = static_cast<std::uint8_t>(std::bit_width(any));
      }
      if (order == 1 || packing.bits(rows_) < best.bits(rows_)) best = packing;
    }
    return best;
  }

 private:
  using Rows = std::uint64_t[max_piece_points * column_lanes];

  std::size_t rows_ = 0;
  HWY_ALIGN Rows values_ = {};
  HWY_ALIGN Rows table_[3];
};

/// Adds a row to eight streams of bits whose words alternate. The words after `bit` are zero.
HWY_INLINE void add_row(const std::uint64_t* row, std::size_t bit, std::uint64_t* words) {
  const Words d;
  const int shift = static_cast<int>(bit % 64);
  for (std::size_t lane = 0; lane < column_lanes; lane += hn::Lanes(d)) {
    std::uint64_t* const word = words + bit / 64 * column_lanes + lane;
    const Vector value = hn::Load(d, row + lane);
    hn::StoreU(hn::Or(hn::LoadU(d, word), hn::ShiftLeftSame(value, shift)), d, word);
    hn::StoreU(hn::ShiftRightSame(hn::ShiftRight<1>(value), 63 - shift), d, word + column_lanes);
  }
}

std::uint32_t pack_all(const std::uint64_t* values, PieceSizes sizes, std::string& groups,
                       std::vector<std::uint64_t>& words) {
  Differences differences;
  std::size_t bit = 0;
  for (std::size_t first = 0; first < sizes.size(); first += column_lanes) {
    differences.take(values, group_at(sizes, first));
    const GroupHeader packing = differences.best_packing();
    put(groups, packing);
    const std::size_t room = ((bit + packing.bits(differences.rows())) / 64 + 2) * column_lanes;
    if (first == 0) words.reserve(room * (sizes.size() / column_lanes + 1));
    words.resize(room);
    for (std::size_t row = 0; row < differences.rows(); bit += packing.width_of(row++))
      add_row(differences.row(packing, row), bit, words.data());
  }
  words.resize((bit + 63) / 64 * column_lanes);
  return static_cast<std::uint32_t>(words.size() / column_lanes);
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

bool scale_wholes(std::span<const double> values, double scale, std::uint64_t* wholes) {
  return FLYBY_KERNEL(scale_all)(values, scale, wholes);
}

bool reduce_wholes(std::span<std::uint64_t> wholes, ColumnHeader& header) {
  return FLYBY_KERNEL(reduce_all)(wholes, header);
}

std::uint32_t pack_groups(const std::uint64_t* values, PieceSizes sizes, std::string& groups,
                          std::vector<std::uint64_t>& words) {
  return FLYBY_KERNEL(pack_all)(values, sizes, groups, words);
}

}  // namespace flyby
#endif
