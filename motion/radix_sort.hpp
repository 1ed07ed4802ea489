#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <type_traits>

namespace flyby {

/// An unsigned number that sorts as `value` does, with -0 before 0.
template <class Real>
auto ordered_bits(Real value) {
  using Bits = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;
  constexpr int top = 8 * sizeof(Bits) - 1;
  const auto bits = std::bit_cast<Bits>(value);
  return static_cast<Bits>(bits ^ (-(bits >> top) | Bits{1} << top));
}

template <class Key>
struct Keyed {
  Key key;
  std::uint32_t index;
};

/// What one pass sorts by.
inline constexpr int radix_bits = 11;

/// A stable sort by key, which passes over the digits that all keys share. The two spans have the
/// same size. Returns the one that holds the result.
template <class Key>
std::span<Keyed<Key>> radix_sort(std::span<Keyed<Key>> items, std::span<Keyed<Key>> spare) {
  if (items.size() < 256) {
    std::ranges::stable_sort(items, {}, &Keyed<Key>::key);
    return items;
  }
  constexpr Key digit_mask = (1 << radix_bits) - 1;
  Key varying = 0;
  for (const auto& item : items) varying |= item.key ^ items[0].key;
  while (varying != 0) {
    const int shift = std::countr_zero(varying);
    varying &= ~(digit_mask << shift);
    std::array<std::uint32_t, digit_mask + 1> places{};
    for (const auto& item : items) ++places[item.key >> shift & digit_mask];
    for (std::uint32_t sum = 0; std::uint32_t & place : places) {
      const std::uint32_t count = place;
      place = sum;
      sum += count;
    }
    for (const auto& item : items) spare[places[item.key >> shift & digit_mask]++] = item;
    std::swap(items, spare);
  }
  return items;
}

}  // namespace flyby
