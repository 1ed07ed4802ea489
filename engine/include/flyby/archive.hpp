#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "flyby/context.hpp"
#include "flyby/load.hpp"
#include "flyby/quantity.hpp"
#include "flyby/source.hpp"
#include "flyby/stats.hpp"

namespace flyby {

/// An archive's relations, by name.
std::vector<RelationInfo> info(const std::filesystem::path& archive);

struct Damage {
  std::string relation;
  std::string message;  ///< Names the file, the page and the time range affected.
};

struct Verification {
  std::vector<Damage> damage;
  Stats stats;
};

/// Reads and checks everything. Throws Error::Kind::corrupt when the catalog itself is damaged.
Verification verify(const std::filesystem::path& archive, const Context& context = {});

/// Merges each history's small runs. Loads do this by themselves when it is needed.
Stats compact(const std::filesystem::path& archive, const Context& context = {});

struct DropOptions {
  std::optional<Time> before;  ///< Drop only a history's samples earlier than this.
};

/// Removes a relation or its oldest part. Stats::samples counts what was removed.
Stats drop(const Target& target, const DropOptions& options = {}, const Context& context = {});

}  // namespace flyby
