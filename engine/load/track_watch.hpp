#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "flyby/sample.hpp"
#include "storage/sort/large_array.hpp"

namespace flyby {

/// Follows geographic objects through a load, in whatever order their samples come, to tell a fix
/// at 0, 0 from the want of one, and to notice an id that two objects share. With more objects than
/// fit in memory, it forgets those that have drawn no attention.
class TrackWatch {
 public:
  TrackWatch(TimeKind time, std::uint64_t memory);

  /// The time is in ticks. Returns whether the sample has to wait for is_no_fix(): it lies at 0, 0,
  /// or repeats the time of one that waits.
  bool add(const Sample& sample);
  /// Fetches what add() will need for this object.
  void expect(std::string_view id) const;
  /// Ends the calls of add().
  void conclude();

  /// Whether an object's samples at 0, 0 are plainly no part of its track.
  bool is_no_fix(std::string_view id) const;

  struct Jumper {
    std::string id;
    double metres;
  };
  /// The first few of the ids that keep jumping between two places, and how many there are.
  const std::vector<Jumper>& jumpers() const { return jumpers_; }
  std::uint64_t jumper_count() const { return jumper_count_; }

 private:
  struct Place {
    float lon, lat;
  };
  /// All but `zero_time` and `zeros` leave out samples at 0, 0. Distances are in degrees.
  struct Object {
    std::uint64_t hash;  ///< 0 for a vacant slot.
    double time, zero_time;
    Place place, left;  ///< Where it is, and where it last jumped from.
    float path, nearest_to_zero;
    std::uint32_t fixes, returns;
    bool zeros, zero_after_fix, zero_between_fixes, rushes;
  };
  enum class Zeros { genuine, no_fix, open };

  Object& find(std::uint64_t hash) const;
  void make_room();
  void add_zero(Object& object, double time) const;
  void add_jump(Object& object, const Sample& sample, Place place);
  bool is_rush(double degrees, double ticks) const;
  static Zeros judge(const Object& object);

  bool calendar_;
  std::size_t most_slots_, count_ = 0;
  LargeArray<Object> slots_;
  bool zero_means_no_fix_ = false;
  std::vector<Jumper> jumpers_;
  std::uint64_t jumper_count_ = 0;
};

}  // namespace flyby
