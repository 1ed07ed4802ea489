#pragma once

#include <gtest/gtest.h>

#include <string_view>

#include "flyby/error.hpp"

namespace flyby::test {

/// Succeeds when `action` throws an Error of this kind whose message contains `words`.
template <class Action>
::testing::AssertionResult fails(Error::Kind kind, std::string_view words, Action&& action) {
  try {
    action();
  } catch (const Error& error) {
    if (error.kind() == kind && std::string_view(error.what()).find(words) != words.npos) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure()
           << "threw kind " << static_cast<int>(error.kind()) << ": " << error.what();
  }
  return ::testing::AssertionFailure() << "did not throw";
}

}  // namespace flyby::test
