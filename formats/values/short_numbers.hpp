#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

// This runs once for each row, where a call through run-time dispatch would cost what it saves.
// So it keeps to SSE2, which every x86-64 has. Other processors use parse_number() alone.

namespace flyby {

using FourFields = std::array<std::string_view, 4>;

#ifdef __SSE2__

inline constexpr bool has_short_numbers = true;

namespace short_numbers {

/// Two fields, with one decimal digit in each byte.
struct Pair {
  __m128i digits;    ///< Without the point, after leading zeros.
  __m128i divisors;  ///< A 1 where the point was, which reads as the power of ten to divide by.
  __m128d signs;
  unsigned failed;
};

[[gnu::always_inline]] inline Pair spread(std::string_view first, std::string_view second) {
  unsigned failed = 0;
  std::array<std::uint64_t, 2> words, signs;
  for (unsigned i = 0; i < 2; ++i) {
    const std::string_view text = i == 0 ? first : second;
    const std::uint64_t negative = *text.data() == '-' ? 1 : 0;
    const std::size_t size = text.size() - negative;
    std::memcpy(&words[i], text.data() + negative, 8);
    words[i] = (words[i] ^ 0x3030303030303030) << ((64 - 8 * size) % 64);
    signs[i] = negative << 63;
    failed |= size - 1 >= 8 ? 1U << i : 0;
  }
  const auto both = [](const auto& two) {
    return _mm_set_epi64x(static_cast<std::int64_t>(two[1]), static_cast<std::int64_t>(two[0]));
  };
  const __m128i bytes = both(words);
  const __m128i points = _mm_cmpeq_epi8(bytes, _mm_set1_epi8('.' ^ '0'));
  const __m128i point = _mm_and_si128(points, _mm_sub_epi64(_mm_setzero_si128(), points));
  const __m128i below = _mm_sub_epi64(point, _mm_set1_epi64x(1));
  const __m128i no_point = _mm_srli_epi64(below, 63);
  const __m128i before = _mm_add_epi64(below, no_point);
  const __m128i moved = _mm_or_si128(before, _mm_sub_epi64(_mm_slli_epi64(point, 8), point));
  const __m128i digits =
      _mm_or_si128(_mm_andnot_si128(moved, bytes), _mm_slli_epi64(_mm_and_si128(bytes, before), 8));
  // A byte above 9 overflows into its top bit. A final point may have no digit before it.
  const int wrong = _mm_movemask_epi8(_mm_adds_epu8(digits, _mm_set1_epi8(0x7f - 9))) |
                    (_mm_movemask_epi8(points) & 0x8080);
  failed |= ((wrong & 0xff) != 0 ? 1 : 0) | (wrong > 0xff ? 2 : 0);
  return {digits, _mm_or_si128(point, _mm_slli_epi64(no_point, 56)), _mm_castsi128_pd(both(signs)),
          failed};
}

/// Four numbers of 8 digits as 32-bit integers.
inline __m128i sum_digits(__m128i low, __m128i high) {
  const auto fours = [](__m128i digits) {
    const __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)), 8);
    return _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
  };
  return _mm_madd_epi16(_mm_packs_epi32(fours(low), fours(high)), _mm_set1_epi32(1 << 16 | 10'000));
}

}  // namespace short_numbers

/// A fast twin of parse_number() for four fields, each a minus sign and up to 8 digits and decimal
/// point. Returns a bit for each field that is anything else, whose value then means nothing.
/// 9 bytes from the start of each field must be readable. With `only_two`, the others give 0.
[[gnu::always_inline]] inline unsigned parse_short_numbers(const FourFields& fields,
                                                           std::array<double, 4>& values,
                                                           bool only_two = false) {
  using namespace short_numbers;
  const Pair low = spread(fields[0], fields[1]);
  // Both operands are exact, so the quotient is correctly rounded.
  const auto divide = [](__m128i whole, __m128i divisor, __m128d signs) {
    return _mm_or_pd(_mm_div_pd(_mm_cvtepi32_pd(whole), _mm_cvtepi32_pd(divisor)), signs);
  };
  if (only_two) {
    const __m128i both = sum_digits(low.digits, low.divisors);
    _mm_storeu_pd(&values[0], divide(both, _mm_srli_si128(both, 8), low.signs));
    _mm_storeu_pd(&values[2], _mm_setzero_pd());
    return low.failed;
  }
  const Pair high = spread(fields[2], fields[3]);
  const __m128i wholes = sum_digits(low.digits, high.digits);
  const __m128i divisors = sum_digits(low.divisors, high.divisors);
  _mm_storeu_pd(&values[0], divide(wholes, divisors, low.signs));
  _mm_storeu_pd(&values[2],
                divide(_mm_srli_si128(wholes, 8), _mm_srli_si128(divisors, 8), high.signs));
  return low.failed | high.failed << 2;
}

#else

inline constexpr bool has_short_numbers = false;

inline unsigned parse_short_numbers(const FourFields& /*fields*/, std::array<double, 4>& /*values*/,
                                    bool /*only_two*/ = false) {
  return 0b1111;
}

#endif

}  // namespace flyby
