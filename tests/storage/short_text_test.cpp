#include "storage/files/short_text.hpp"

#include <gtest/gtest.h>

#include <string>

#include "storage/runs/id_table.hpp"

namespace flyby::test {
namespace {

TEST(ShortText, SeesEveryByteOfAnyLengthAndNoOther) {
  for (std::size_t size = 0; size < 40; ++size) {
    std::string text;
    while (text.size() < size)
      text += static_cast<char>(text.size() % 2 == 0 ? 1 : 0x80 + text.size());
    std::string copy(size + 2, '\0');
    EXPECT_EQ(copy_text(text, &copy[1]), &copy[size + 1]);
    ASSERT_EQ(copy, '\0' + text + '\0');
    const std::string_view inner = std::string_view(copy).substr(1, size);
    EXPECT_TRUE(same_text(text, inner));
    EXPECT_FALSE(same_text(text, text + 'x'));
    EXPECT_FALSE(has_zero_byte(inner));
    for (std::size_t at = 0; at < size; ++at) {
      std::string other = text;
      other[at] = '\0';
      EXPECT_FALSE(same_text(text, other)) << size << ' ' << at;
      EXPECT_TRUE(has_zero_byte(other)) << size << ' ' << at;
    }
  }
}

TEST(IdTable, GivesTheSameNumbersInAnyOrderAndFindsWithoutAdding) {
  IdTable ids;
  for (const std::uint32_t stride : {1, 1, 7, 1}) {
    for (std::uint32_t i = 0; i < 5000; ++i)
      ASSERT_EQ(ids.number_of(std::to_string(i * stride % 5000)), i * stride % 5000);
  }
  EXPECT_EQ(ids.find("4999"), 4999U);
  EXPECT_FALSE(ids.find("5000"));
  EXPECT_EQ(ids.size(), 5000U);
}

}  // namespace
}  // namespace flyby::test
