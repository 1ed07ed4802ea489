#include "index/history/page_columns.hpp"

#include <algorithm>

namespace flyby {
namespace {

constexpr std::size_t column_padding = 8;

/// What is not decoded keeps earlier values, so every value is always a number of some page.
void make_room(LargeArray<double>& column, std::size_t points) {
  const std::size_t before = column.size();
  if (before >= points + column_padding) return;
  column.resize(points + column_padding);
  std::fill(column.begin() + before, column.end(), 0);
}

}  // namespace

PageColumns::PageColumns(const History& history, const Selection& selection, std::uint64_t memory)
    : history_(history), schema_(history.schema()), selection_(selection) {
  if (!selection.attributes.empty()) reader_.emplace(history, selection.attributes, memory);
}

void PageColumns::open(const Located& page) {
  const PageView& view = view_.emplace(history_.read(page, buffer_));
  pieces_.resize(view.pieces());
  const char* id = view.ids().data();
  for (std::uint32_t i = 0, first = 0; i < pieces_.size(); first += view.sizes()[i++]) {
    pieces_[i] = {{id, view.id_sizes()[i]}, first, view.sizes()[i], view.flags()[i]};
    id += view.id_sizes()[i];
  }
  if (!reader_) return;
  attributes_ = reader_->read(page, view);
  cursors_.assign(attributes_.size(), 0);
}

void PageColumns::decode(std::span<const std::uint8_t> chosen) {
  const bool geographic = schema_.geographic();
  const bool few = 3 * std::ranges::count(chosen, 1) < std::ssize(chosen);
  make_room(time_, points());
  few && !shares_times() ? view_->decode_times(chosen, time_.data())
                         : view_->decode_times(time_.data());
  for (int axis = 0; axis < 3; ++axis) {
    make_room(stored_[axis], points());
    if (geographic) make_room(centred_[axis], points());
    const double absent = geographic ? NAN : 0;
    double* const values = stored_[axis].data();
    few ? view_->decode_axis(axis, absent, chosen, values)
        : view_->decode_axis(axis, absent, values);
  }
  const auto centre = [&](std::size_t first, std::size_t count) {
    auto& [x, y, z] = centred_;
    to_earth_centred(&stored_[0][first], &stored_[1][first], &x[first], &y[first], &z[first],
                     count);
  };
  if (geographic && !few) centre(0, points());
  for (std::size_t i = 0; i < pieces_.size() && geographic && few; ++i) {
    if (chosen[i] != 0) centre(pieces_[i].first, pieces_[i].count);
  }
  for (std::size_t i = 0; i < selection_.images.size(); ++i)
    expand(selection_.images[i], images_[i]);
  for (std::size_t i = 0; i < selection_.velocity.size(); ++i)
    expand(selection_.velocity[i], velocities_[i]);
}

void PageColumns::expand(std::size_t slot, LargeArray<double>& numbers) const {
  numbers.resize(points());
  const auto& changes = attributes_[selection_.slots[slot].index].changes;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const auto* number = std::get_if<double>(&changes[i].value);
    const std::size_t end = i + 1 < changes.size() ? changes[i + 1].point : points();
    std::fill(numbers.begin() + changes[i].point, numbers.begin() + end,
              number != nullptr ? *number : NAN);
  }
}

Images PageColumns::wrap(std::size_t point, double end) const {
  Images images = {};
  for (std::size_t axis = 0; axis < selection_.images.size(); ++axis) {
    if (schema_.period[axis] != 0) images[axis] = images_[axis][point + 1] - images_[axis][point];
  }
  if (!selection_.images.empty() && !std::isnan(images[0] + images[1] + images[2])) return images;
  return selection_.space.to_nearest(minus(position(point + 1), position(point)), end);
}

Position PageColumns::step(std::size_t point, double end) const {
  const Position step = minus(position(point + 1), position(point));
  if (!selection_.space.periodic()) return step;
  const Images images = wrap(point, end);
  return images == Images{} ? step : along(step, selection_.space.shift(images, end), 1);
}

Position PageColumns::velocity(std::size_t point) const {
  Position velocity = {};
  for (std::size_t axis = 0; axis < selection_.velocity.size(); ++axis)
    velocity[axis] = velocities_[axis][point];
  return velocity;
}

Bend PageColumns::bend(std::size_t point, Interval time) const {
  const double duration = from_ticks(time.length(), schema_.time);
  return {step(point, time.to), along({}, velocity(point), duration),
          along({}, velocity(point + 1), duration)};
}

std::size_t PageColumns::change_at(std::size_t column, std::size_t point) const {
  const auto& changes = attributes_[column].changes;
  std::size_t& at = cursors_[column];
  if (changes[at].point > point) at = 0;
  for (int tries = 0; at + 1 < changes.size() && changes[at + 1].point <= point; ++at) {
    if (++tries < 4) continue;
    const auto after =
        std::ranges::upper_bound(changes, point, {}, &AttributeColumn::Change::point);
    return at = after - changes.begin() - 1;
  }
  return at;
}

Value PageColumns::value(std::size_t slot, const Piece& piece, std::size_t point) const {
  using enum Operand::From;
  const auto [from, index] = selection_.slots[slot];
  if (from == attribute) return attributes_[index].changes[change_at(index, point)].value;
  if (from == lookup) return selection_.lookup->find(piece.id, index);
  if (from == id) return piece.id;
  return std::isnan(stored_[index][point]) ? Value() : stored_[index][point];
}

std::size_t PageColumns::next_change(std::size_t slot, std::size_t point) const {
  const auto [from, index] = selection_.slots[slot];
  if (from != Operand::From::attribute) return SIZE_MAX;
  const std::size_t next = change_at(index, point) + 1;
  return next < attributes_[index].changes.size() ? attributes_[index].changes[next].point
                                                  : SIZE_MAX;
}

}  // namespace flyby
