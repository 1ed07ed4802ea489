#include "storage/pages/page.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "storage/files/bytes.hpp"

namespace flyby {
namespace {

struct PiecesHeader {
  std::uint16_t pieces = 0;
  std::uint8_t axes = 0;
  std::uint8_t shares_times = 0;
};

std::uint8_t stored_axes(std::span<const Piece> pieces, const Schema& schema) {
  if (!schema.geographic()) return static_cast<std::uint8_t>(schema.dimensions);
  const auto has_height = [](const Point& point) { return !std::isnan(point.position[2]); };
  const auto any = [&](const Piece& p) { return std::ranges::any_of(p.points, has_height); };
  return std::ranges::any_of(pieces, any) ? 3 : 2;
}

bool all_share_times(std::span<const Piece> pieces) {
  const auto time = [](const Point& point) { return std::bit_cast<std::uint64_t>(point.time); };
  return std::ranges::all_of(pieces, [&](const Piece& piece) {
    return std::ranges::equal(piece.points, pieces[0].points, {}, time, time);
  });
}

std::span<const std::uint8_t> take_bytes(ByteReader& reader, std::size_t count) {
  return {reinterpret_cast<const std::uint8_t*>(reader.take(count).data()), count};
}

std::size_t sum(std::span<const std::uint8_t> values) {
  return std::accumulate(values.begin(), values.end(), std::size_t{0});
}

}  // namespace

std::string encode_page(std::span<const Piece> pieces, const Schema& schema) {
  const PiecesHeader header{static_cast<std::uint16_t>(pieces.size()), stored_axes(pieces, schema),
                            all_share_times(pieces)};
  std::vector<std::uint8_t> sizes;
  for (const Piece& piece : pieces) sizes.push_back(static_cast<std::uint8_t>(piece.points.size()));

  std::string page;
  put(page, header);
  page.append(sizes.begin(), sizes.end());
  for (const Piece& piece : pieces) put(page, piece.flags);
  for (const Piece& piece : pieces) put(page, static_cast<std::uint8_t>(piece.id.size()));
  for (const Piece& piece : pieces) page += piece.id;

  const std::size_t count = sum(sizes);
  const auto values = std::make_unique_for_overwrite<double[]>(4 * count);
  double* next = values.get();
  for (const Piece& piece : pieces) {
    for (const Point& point : piece.points) {
      next[0] = point.time;
      for (std::size_t axis = 0; axis < 3; ++axis) next[(1 + axis) * count] = point.position[axis];
      ++next;
    }
  }
  std::string column;
  for (std::size_t i = 0; i <= header.axes; ++i) {
    const PieceSizes stored =
        PieceSizes(sizes).first(i == 0 && header.shares_times ? 1 : sizes.size());
    column.clear();
    encode_column({&values[i * count], sum(stored)}, stored, column);
    put_text(page, column);
  }
  return page;
}

PageView::PageView(std::string_view payload) {
  ByteReader reader(payload);
  const auto header = reader.get<PiecesHeader>();
  sizes_ = take_bytes(reader, header.pieces);
  flags_ = take_bytes(reader, header.pieces);
  id_sizes_ = take_bytes(reader, header.pieces);
  if (header.pieces == 0 || header.axes > 3 || std::ranges::min(sizes_) == 0) {
    throw Error(Error::Kind::corrupt, "a stored page is malformed.");
  }
  ids_ = reader.take(sum(id_sizes_));
  times_ = reader.get_text();
  for (int axis = 0; axis < header.axes; ++axis) axes_[axis] = reader.get_text();
  attribute_table_ = reader.rest();
  points_ = sum(sizes_);
  shares_times_ = header.shares_times != 0;
}

void PageView::decode_times(double* times) const {
  decode_column(times_, shares_times_ ? sizes_.first(1) : sizes_, times);
}

void PageView::decode_axis(int axis, double absent, double* values) const {
  if (axes_[axis].empty()) {
    std::fill_n(values, points_, absent);
  } else {
    decode_column(axes_[axis], sizes_, values);
  }
}

void PageView::decode_times(std::span<const std::uint8_t> chosen, double* times) const {
  if (shares_times_) return decode_times(times);
  decode_chosen(times_, sizes_, chosen, times);
}

void PageView::decode_axis(int axis, double absent, std::span<const std::uint8_t> chosen,
                           double* values) const {
  if (!axes_[axis].empty()) return decode_chosen(axes_[axis], sizes_, chosen, values);
  for (std::size_t i = 0; i < sizes_.size(); values += sizes_[i++]) {
    if (chosen[i] != 0) std::fill_n(values, sizes_[i], absent);
  }
}

std::span<const Piece> DecodedPage::decode(std::string_view payload, const Schema& schema) {
  const PageView page(payload);
  column_.resize(page.points());
  points_.resize(page.points());
  page.decode_times(column_.data());
  const std::size_t period = page.shares_times() ? page.sizes()[0] : page.points();
  for (std::size_t i = 0, source = 0; i < points_.size(); ++i) {
    points_[i].time = column_[source];
    if (++source == period) source = 0;
  }
  for (int axis = 0; axis < 3; ++axis) {
    page.decode_axis(axis, schema.geographic() ? NAN : 0, column_.data());
    for (std::size_t i = 0; i < points_.size(); ++i) points_[i].position[axis] = column_[i];
  }

  pieces_.clear();
  ByteReader ids(page.ids());
  const Point* next = points_.data();
  for (std::size_t i = 0; i < page.pieces(); next += page.sizes()[i++]) {
    pieces_.push_back({ids.take(page.id_sizes()[i]), {next, page.sizes()[i]}, page.flags()[i]});
  }
  return pieces_;
}

}  // namespace flyby
