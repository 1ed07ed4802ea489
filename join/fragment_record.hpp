#pragma once

#include <string>
#include <string_view>

#include "join/join_query.hpp"
#include "storage/spill_sorter.hpp"

namespace flyby {

/// Part of an encounter, or all of it, that no longer depends on a buffer.
struct FragmentRecord {
  struct Values {
    Approach approach;
    Quad a_place, b_place;      ///< At the closest point: the metric's axes and the height.
    std::uint64_t in_long_gap;  ///< 1 if that point lies in an unusually long step.
  };

  std::string_view a, b;
  Values values;

  /// Appends bytes that sort by a, b and `key`.
  void put(std::string& out, double key) const {
    put_key(out, a);
    put_key(out, b);
    put_key(out, key);
    flyby::put(out, values);
  }

  /// The ids refer to the reader's bytes.
  static FragmentRecord get(ByteReader bytes) {
    FragmentRecord record{get_id_key(bytes), get_id_key(bytes)};
    get_number_key(bytes);
    record.values = bytes.get<Values>();
    return record;
  }
};

}  // namespace flyby
