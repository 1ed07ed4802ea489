#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace flyby {

// For ids, which are mostly too short to be worth a call to the C library.

/// Covers a text with words that may overlap. `visit` gets a zero of each one's type and its
/// offset.
template <class Visit>
[[gnu::always_inline]] inline void for_each_word(std::size_t size, const Visit& visit) {
  if (size >= 8) {
    for (std::size_t at = 0; at + 8 < size; at += 8) visit(std::uint64_t{}, at);
    visit(std::uint64_t{}, size - 8);
  } else if (size >= 4) {
    visit(std::uint32_t{}, 0);
    visit(std::uint32_t{}, size - 4);
  } else if (size > 0) {
    for (const std::size_t at : {std::size_t{0}, size / 2, size - 1}) visit(std::uint8_t{}, at);
  }
}

template <class Word>
Word word_at(const char* text) {
  Word word;
  std::memcpy(&word, text, sizeof word);
  return word;
}

inline bool same_text(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  std::uint64_t differs = 0;
  for_each_word(a.size(), [&]<class Word>(Word, std::size_t at) {
    differs |= word_at<Word>(a.data() + at) ^ word_at<Word>(b.data() + at);
  });
  return differs == 0;
}

/// Returns the end of the copy.
inline char* copy_text(std::string_view text, char* out) {
  for_each_word(text.size(), [&]<class Word>(Word, std::size_t at) {
    std::memcpy(out + at, text.data() + at, sizeof(Word));
  });
  return out + text.size();
}

inline bool has_zero_byte(std::string_view text) {
  std::uint64_t found = 0;
  for_each_word(text.size(), [&]<class Word>(Word, std::size_t at) {
    constexpr std::uint64_t ones = static_cast<Word>(0x0101010101010101);
    const std::uint64_t word = word_at<Word>(text.data() + at);
    found |= (word - ones) & ~word & ones << 7;
  });
  return found != 0;
}

}  // namespace flyby
