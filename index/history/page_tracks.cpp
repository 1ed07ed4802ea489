#include "index/history/page_tracks.hpp"

#include <algorithm>
#include <utility>

#include "motion/interval_arithmetic.hpp"

namespace flyby {

/// The ends of pieces, within some time, that a step leaves or a bridge arrives at.
class PageTracks::Ends {
 public:
  Ends(const History& history, const Selection& selection, std::uint64_t memory)
      : history_(history),
        selection_(selection.unconditional()),
        pages_(history, selection_, memory) {}

  /// For a page that is read for some time. The pages beside it will need about the same.
  void cover(Interval page, Interval asked) {
    longest_ = std::max(longest_, page.intersection(asked).length());
    const Interval needed = page.intersection(asked);
    if (needed.empty() || covered_.intersection(needed) == needed) return;
    const Interval time = covered_ = widened(page, longest_).intersection(asked);
    keys_ = {};
    flags_.clear();
    history_.search(
        [&](const PageEntry& entry) {
          return entry.time.overlaps(time) && selection_.may_connect(entry, history_.schema().time);
        },
        [&](const Located& page) {
          for (const Stretch& stretch : pages_.read(page, time, traits_)) {
            if (stretch.count > 1) flags_of(stretch.id, stretch.time().from).leaves = true;
            if (!stretch.owns_last) flags_of(stretch.id, stretch.time().to).arrives = true;
          }
        });
  }

  struct Flags {
    bool arrives = false, leaves = false;
  };

  /// Nothing is taken to end at a time that was not asked about.
  Flags find(std::string_view id, double time) {
    return covered_.contains(time) ? flags_of(id, time) : Flags{true, true};
  }

 private:
  Flags& flags_of(std::string_view id, double time) {
    key_ = id;
    put(key_, time + 0.0);
    const std::uint32_t number = keys_.number_of(key_);
    flags_.resize(keys_.size());
    return flags_[number];
  }

  const History& history_;
  Selection selection_;
  PageTracks pages_;
  TraitTable traits_;
  Interval covered_ = {infinity, -infinity};
  double longest_ = 0;  ///< Of the pages so far.
  IdTable keys_;
  std::vector<Flags> flags_;
  std::string key_;
};

PageTracks::PageTracks(const History& history, const Selection& selection, std::uint64_t memory)
    : history_(history),
      selection_(selection),
      columns_(history, selection, memory),
      slots_(selection.slots.size()) {
  for (const auto* list : {&selection.same, &selection.different}) {
    steady_slots_.insert(steady_slots_.end(), list->begin(), list->end());
  }
  if (selection.radius) steady_slots_.push_back(*selection.radius);
  const std::vector<std::size_t> keys = steady_slots_;
  for (Selection::Clause clause : selection.clauses) {
    clause.condition.visit([&](const Condition& part) {
      for (const auto& name : part.names)
        (clause.moves ? moving_slots_ : steady_slots_).push_back(name.slot);
    });
  }
  if (!moving_slots_.empty()) moving_slots_.insert(moving_slots_.end(), keys.begin(), keys.end());
  for (auto* list : {&steady_slots_, &moving_slots_}) {
    std::ranges::sort(*list);
    list->erase(std::unique(list->begin(), list->end()), list->end());
  }
  if (selection.follows_ends) ends_ = std::make_unique<Ends>(history, selection, memory);
}

PageTracks::~PageTracks() = default;

/// Asks once for each run of points with the same values. Returns whether any point may take part.
bool PageTracks::cast_steadily(const Piece& piece, TraitTable& traits) {
  bool any = false;
  const std::size_t end = piece.first + piece.count;
  for (std::size_t point = piece.first, next = end; point < end; point = std::exchange(next, end)) {
    for (const std::size_t slot : steady_slots_) {
      slots_[slot] = columns_.value(slot, piece, point);
      next = std::min(next, columns_.next_change(slot, point));
    }
    const std::uint32_t number =
        traits.number_of(selection_, selection_.roles_left(slots_), slots_);
    std::fill(steady_.data() + point, steady_.data() + next, number);
    any = any || number != TraitTable::none;
  }
  return any;
}

/// The traits of a piece's point i. `steps` says that it starts a step.
std::uint32_t PageTracks::cast(const Piece& piece, std::size_t i, bool steps, TraitTable& traits) {
  if (!selection_.conditional()) return TraitTable::plain;
  const std::size_t point = piece.first + i;
  const std::uint32_t steady = steady_[point];
  if (moving_slots_.empty() || steady == TraitTable::none) return steady;
  for (const std::size_t slot : moving_slots_) {
    if (selection_.slots[slot].from != Operand::From::speed) {
      slots_[slot] = columns_.value(slot, piece, point);
    } else if (steps) {
      const double* const time = columns_.times(piece) + i;
      const Schema& schema = history_.schema();
      slots_[slot] = step_length(columns_.step(point, time[1]), schema) /
                     from_ticks(time[1] - time[0], schema.time);
    } else {
      slots_[slot] = {};
    }
  }
  const unsigned roles = selection_.roles_left(slots_, true, traits[steady].roles);
  return roles == traits[steady].roles ? steady : traits.number_of(selection_, roles, slots_);
}

bool PageTracks::connects(const Piece& piece, std::size_t i) {
  const StepRules& rules = selection_.rules;
  const Schema& schema = history_.schema();
  const std::size_t point = piece.first + i;
  const Interval time = {columns_.times(piece)[i], columns_.times(piece)[i + 1]};
  const bool counts = time.to > counted_.from && time.to <= counted_.to;
  if (!rules.allows_gap(time.length(), time, schema.time)) {
    cuts_.by_gap += counts;
    return false;
  }
  if (rules.max_speed != infinity &&
      !rules.allows_speed(time, columns_.position(point), columns_.step(point, time.to), schema)) {
    cuts_.by_speed += counts;
    return false;
  }
  return !selection_.needs_height ||
         !std::isnan(columns_.heights()[point] + columns_.heights()[point + 1]);
}

Stretch PageTracks::stretch_at(const Piece& piece, std::size_t i, std::uint32_t traits) const {
  return {.id = piece.id,
          .times = columns_.times(piece) + i,
          .first = static_cast<std::uint32_t>(piece.first + i),
          .traits = traits,
          .piece = static_cast<std::uint16_t>(&piece - columns_.pieces().data()),
          .count = 1,
          .owns_first = i > 0 ? (piece.flags & flyby::Piece::borrows_last) == 0
                              : (piece.flags & flyby::Piece::borrows_first) == 0,
          .owns_last = (piece.flags & flyby::Piece::borrows_last) == 0};
}

void PageTracks::cut(const Piece& piece, TraitTable& traits) {
  const auto beyond = [&](std::size_t i) {
    return ends_ ? ends_->find(piece.id, columns_.times(piece)[i]) : Ends::Flags();
  };
  bool arrives = beyond(0).arrives, open = false;  // Open: the last stretch ends at point i.
  for (std::size_t i = 0; i < piece.count; ++i) {
    const bool steps = i + 1 < piece.count && connects(piece, i);
    const bool goes_on = steps || (i + 1 == piece.count && beyond(i).leaves);
    const std::uint32_t number = cast(piece, i, steps, traits);
    const bool continues = open && stretches_.back().traits == number;
    if (open) stretches_.back().goes_on = goes_on;

    Stretch start = stretch_at(piece, i, number);
    const bool placed = !selection_.needs_height || !std::isnan(columns_.heights()[start.first]);
    const bool alone = !goes_on && start.owns_first && placed;
    if (number != TraitTable::none && (steps || alone)) {
      start.arrives = arrives;
      if (!continues) stretches_.push_back(start);
      stretches_.back().count += steps;
      stretches_.back().last_holds = alone;
    }
    open = steps && number != TraitTable::none;
    arrives = steps;
  }
}

std::span<const Stretch> PageTracks::read(const Located& page, Interval time, TraitTable& traits,
                                          const PieceFilter& wanted) {
  columns_.open(page);
  const std::span<const Piece> pieces = columns_.pieces();
  const bool conditional = selection_.conditional();
  if (conditional) steady_.resize(columns_.points());
  chosen_.resize(pieces.size());
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    chosen_[i] =
        (!wanted || wanted(pieces[i])) && (!conditional || cast_steadily(pieces[i], traits));
  }
  stretches_.clear();
  if (std::ranges::count(chosen_, 1) == 0) return {};
  columns_.decode(chosen_);
  if (ends_) ends_->cover(page.entry.time, time);

  const bool may_cut = !selection_.rules.connects_all() || selection_.needs_height || ends_ ||
                       !moving_slots_.empty();
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Piece& piece = pieces[i];
    if (chosen_[i] == 0) continue;
    const double* const times = columns_.times(piece);
    if (!time.overlaps({times[0], times[piece.count - 1]})) continue;
    const std::uint32_t number = conditional ? steady_[piece.first] : TraitTable::plain;
    if (may_cut ||
        (conditional && std::count(&steady_[piece.first], &steady_[piece.first] + piece.count,
                                   number) < piece.count)) {
      cut(piece, traits);
      continue;
    }
    Stretch& whole = stretches_.emplace_back(stretch_at(piece, 0, number));
    whole.count = piece.count;
    whole.last_holds = whole.owns_last;
  }
  return stretches_;
}

}  // namespace flyby
