#include "storage/column_layout.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "storage/column_decode.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flyby::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::CappedTag<std::uint64_t, 4>;
using Reals = hn::Rebind<double, Words>;

/// A group's values: a row for each place in a piece.
using Rows = double[max_piece_points][column_lanes];

/// Decodes as many of a group's lanes as one vector holds. Returns the bit after the group.
template <bool raw>
HWY_INLINE std::size_t decode_lanes(const ColumnParts& parts, GroupHeader packing, std::size_t rows,
                                    std::size_t bit, std::size_t lane, Rows& out) {
  const Words words;
  const Reals reals;
  const auto* stream = reinterpret_cast<const std::uint64_t*>(parts.words.data()) + lane;
  const auto word = [&](std::size_t index)
                        HWY_ATTR { return hn::LoadU(words, stream + index * column_lanes); };
  const auto one = hn::Set(words, 1);
  const auto two_to_52 = hn::Set(reals, 0x1p52);
  const auto raw_base = hn::Set(words, static_cast<std::uint64_t>(parts.header.base));
  const auto base = hn::Set(reals, static_cast<double>(parts.header.base));
  const auto stride = hn::Set(reals, static_cast<double>(parts.header.stride));
  const auto scale = hn::Set(reals, raw ? 1 : powers_of_ten[parts.header.exponent]);

  auto value = hn::Zero(words), first = value, second = value;
  const auto decode_rows = [&](std::size_t begin, std::size_t end) HWY_ATTR {
    const int width = packing.width_of(begin);
    const std::size_t order = packing.order_of(begin);
    const auto mask = hn::Set(words, width == 0 ? 0 : ~std::uint64_t{0} >> (64 - width));
    for (std::size_t row = begin; row < end; ++row, bit += width) {
      auto packed = mask;
      if (width != 0) {
        // A field within one word reads that word twice. The mask removes the second copy.
        const int shift = static_cast<int>(bit % 64);
        const auto low = hn::ShiftRightSame(word(bit / 64), shift);
        const auto high = hn::ShiftLeftSame(word((bit + width - 1) / 64), 63 - shift);
        packed = hn::And(hn::Or(low, hn::Add(high, high)), mask);
      }
      const auto change =
          hn::Xor(hn::ShiftRight<1>(packed), hn::Sub(hn::Zero(words), hn::And(packed, one)));
      if (order >= 2) second = order == 3 ? hn::Add(second, change) : change;
      first = order >= 2 ? hn::Add(first, second) : change;
      value = hn::Add(value, first);

      if constexpr (raw) {
        hn::Store(hn::BitCast(reals, hn::Add(value, raw_base)), reals, &out[row][lane]);
      } else {
        const auto whole = hn::Sub(hn::Or(hn::BitCast(reals, value), two_to_52), two_to_52);
        hn::Store(hn::Div(hn::Add(hn::Mul(whole, stride), base), scale), reals, &out[row][lane]);
      }
    }
  };
  for (std::size_t row = 0; row < std::min<std::size_t>(rows, 3); ++row) decode_rows(row, row + 1);
  decode_rows(3, rows);
  return bit;
}

/// Copies a group's lanes out, one piece after another. Returns the end of the last.
HWY_INLINE double* transpose(const Rows& rows, PieceSizes sizes, double* out) {
  std::size_t lane = 0;
#if HWY_TARGET == HWY_AVX2
  // Four pieces of one size at a time. Their last block overlaps the one before it.
  const Reals d;
  for (; lane + 4 <= sizes.size(); lane += 4) {
    const std::size_t size = sizes[lane];
    if (size < 4 || sizes[lane + 1] != size || sizes[lane + 2] != size || sizes[lane + 3] != size) {
      break;
    }
    for (std::size_t next = 0; next < size; next += 4) {
      const std::size_t row = std::min(next, size - 4);
      const auto a = hn::Load(d, &rows[row][lane]), b = hn::Load(d, &rows[row + 1][lane]);
      const auto c = hn::Load(d, &rows[row + 2][lane]), e = hn::Load(d, &rows[row + 3][lane]);
      const auto even_ab = hn::InterleaveLower(d, a, b), odd_ab = hn::InterleaveUpper(d, a, b);
      const auto even_ce = hn::InterleaveLower(d, c, e), odd_ce = hn::InterleaveUpper(d, c, e);
      hn::StoreU(hn::ConcatLowerLower(d, even_ce, even_ab), d, out + row);
      hn::StoreU(hn::ConcatLowerLower(d, odd_ce, odd_ab), d, out + size + row);
      hn::StoreU(hn::ConcatUpperUpper(d, even_ce, even_ab), d, out + 2 * size + row);
      hn::StoreU(hn::ConcatUpperUpper(d, odd_ce, odd_ab), d, out + 3 * size + row);
    }
    out += 4 * size;
  }
#endif
  for (; lane < sizes.size(); ++lane) {
    for (std::size_t row = 0; row < sizes[lane]; ++row) *out++ = rows[row][lane];
  }
  return out;
}

void decode_groups(const ColumnParts& parts, PieceSizes sizes, double* out) {
  HWY_ALIGN Rows rows;
  std::size_t bit = 0;
  for (std::size_t first = 0; first < sizes.size(); first += column_lanes) {
    const PieceSizes group = group_at(sizes, first);
    const GroupHeader packing = parts.group(first);
    const std::size_t longest = std::ranges::max(group);
    const std::size_t start = bit;
    for (std::size_t lane = 0; lane < group.size(); lane += hn::Lanes(Words())) {
      bit = parts.header.exponent == ColumnHeader::raw
                ? decode_lanes<true>(parts, packing, longest, start, lane, rows)
                : decode_lanes<false>(parts, packing, longest, start, lane, rows);
    }
    out = transpose(rows, group, out);
  }
}

}  // namespace flyby::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flyby {

HWY_EXPORT(decode_groups);

void decode_column(std::string_view column, PieceSizes sizes, double* values) {
  const ColumnParts parts(column, sizes);
  HWY_DYNAMIC_DISPATCH(decode_groups)(parts, sizes, values);
  parts.restore_exceptions(values);
}

}  // namespace flyby
#endif
