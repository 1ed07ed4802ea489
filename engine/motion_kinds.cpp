#include "engine/queryable.hpp"
#include "storage/bytes.hpp"

namespace flyby {

MotionSummary motion_summary(const Relation& relation) {
  return ByteReader(relation.attributes).get<MotionSummary>();
}

std::unique_ptr<MotionTable> open_motion_table(const QueryScope& scope) {
  const Relation& relation = scope.source.relation;
  [[maybe_unused]] const MotionSummary::Kind kind = motion_summary(relation).kind;
  throw Error(Error::Kind::version,
              "\"" + relation.name + "\" is a newer kind of motion table. Upgrade Flyby.");
}

}  // namespace flyby
