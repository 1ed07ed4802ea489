#include "storage/files/block.hpp"

#include <array>
#include <random>

#include "storage/files/bytes.hpp"
#include "storage/files/checksum.hpp"
#include "storage/files/file_header.hpp"

namespace flyby {
namespace {

constexpr std::size_t frame_size = 8;  // The payload's size and the kind.
constexpr std::size_t write_size = 1 << 20;
constexpr std::size_t sector = 512;

std::uint64_t random_seal() {
  std::random_device device;
  return std::uint64_t{device()} << 32 | device();
}

/// Reads as much as it can before a bad sector, which may be nothing.
std::string_view read_before_fault(const File& file, std::uint64_t offset, std::span<char> into) {
  for (const std::size_t size : {into.size(), sector - offset % sector}) {
    try {
      return {into.data(), file.read(offset, into.first(size))};
    } catch (const Error&) {
      continue;
    }
  }
  return {};
}

bool is_intact(const File& file, std::uint64_t seal, BlockRef block, std::string& buffer) {
  try {
    return read_block(file, seal, block, buffer).has_value();
  } catch (const Error&) {
    return false;
  }
}

void put_block(std::string& out, std::uint64_t seal, BlockRef block, std::string_view payload) {
  const std::size_t start = out.size();
  put(out, block.size);
  put(out, block.kind);
  out.append(payload);
  put(out, checksum(std::string_view(out).substr(start)) ^ (seal + block.offset));
}

}  // namespace

BlockWriter::BlockWriter(std::shared_ptr<File> file, std::uint64_t number, std::string_view label)
    : file_(std::move(file)), ref_{.number = number, .seal = random_seal()}, label_(label) {
  add(BlockKind::header, encode_header({version_, ref_.seal, label_}));
  flush();
}

BlockRef BlockWriter::add(BlockKind kind, std::string_view payload) {
  if (payload.size() > UINT32_MAX) throw Error(Error::Kind::limit, "a block is larger than 4 GB.");
  if (kind >= BlockKind::attribute && version_ == first_format_version) raise_version();
  const BlockRef block{ref_.bytes + buffer_.size(), static_cast<std::uint32_t>(payload.size()),
                       kind};
  put_block(buffer_, ref_.seal, block, payload);
  if (buffer_.size() >= write_size) flush();
  return block;
}

void BlockWriter::raise_version() {
  version_ = format_version;
  const std::string payload = encode_header({version_, ref_.seal, label_});
  std::string header;
  put_block(header, ref_.seal, {0, static_cast<std::uint32_t>(payload.size()), BlockKind::header},
            payload);
  file_->write(0, header);
}

void BlockWriter::flush() {
  file_->write(ref_.bytes, buffer_);
  constexpr std::uint64_t stretch = 2 << 20;
  const std::uint64_t before = ref_.bytes / stretch;
  ref_.bytes += buffer_.size();
  buffer_.clear();
  if (const std::uint64_t done = ref_.bytes / stretch - before)
    file_->start_sync(before * stretch, done * stretch);
}

FileRef BlockWriter::finish() {
  flush();
  file_->sync();
  return ref_;
}

std::optional<std::string_view> read_block(const File& file, std::uint64_t seal, BlockRef block,
                                           std::string& buffer) {
  const std::size_t size = block.stored_size();
  if (buffer.size() < size) buffer.resize(size);
  if (file.read(block.offset, {buffer.data(), size}) != size) return std::nullopt;
  ByteReader stored({buffer.data(), size});
  const std::string_view framed = stored.take(frame_size + block.size);
  if (stored.get<std::uint64_t>() != (checksum(framed) ^ (seal + block.offset)))
    return std::nullopt;
  return framed.substr(frame_size);
}

std::optional<BlockRef> find_block(const File& file, std::uint64_t seal, std::uint64_t offset) {
  const std::uint64_t end = file.size();
  std::array<char, 4096> window;
  std::string buffer;
  while (offset + frame_size <= end) {
    std::string_view bytes = read_before_fault(file, offset, window);
    if (bytes.size() < frame_size) offset += sector - offset % sector;
    for (; bytes.size() >= frame_size; bytes.remove_prefix(1), ++offset) {
      ByteReader frame(bytes);
      const BlockRef block{offset, frame.get<std::uint32_t>(), frame.get<BlockKind>()};
      if (block.kind >= BlockKind::header && block.kind <= BlockKind::boxes &&
          offset + block.stored_size() <= end && is_intact(file, seal, block, buffer)) {
        return block;
      }
    }
  }
  return std::nullopt;
}

}  // namespace flyby
