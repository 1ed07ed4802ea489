#pragma once

#include <memory>

#include "flyby/source.hpp"
#include "storage/relation.hpp"
#include "storage/store.hpp"

namespace flyby {

struct Source::State {
  std::shared_ptr<const Store> store;  ///< Keeps the snapshot or the temporary files alive.
  Relation relation;
  RelationInfo info;
};

RelationInfo describe(const Relation& relation);

Source make_source(std::shared_ptr<const Store> store, Relation relation);

}  // namespace flyby
