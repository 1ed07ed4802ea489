#include "storage/block.hpp"

#include <random>

#include "storage/bytes.hpp"
#include "storage/checksum.hpp"

namespace flyby {
namespace {

constexpr std::string_view magic = "FLYBYDAT";
constexpr std::size_t frame_size = 8;  // The payload's size and the kind.
constexpr std::size_t write_size = 1 << 20;

std::uint64_t random_seal() {
  std::random_device device;
  return std::uint64_t{device()} << 32 | device();
}

}  // namespace

BlockWriter::BlockWriter(std::shared_ptr<File> file, std::uint64_t number, std::string_view label)
    : file_(std::move(file)), ref_{.number = number, .seal = random_seal()} {
  std::string header(magic);
  put(header, format_version);
  put(header, ref_.seal);
  put_text(header, label);
  add(BlockKind::header, header);
}

BlockRef BlockWriter::add(BlockKind kind, std::string_view payload) {
  if (payload.size() > UINT32_MAX) throw Error(Error::Kind::limit, "a block is larger than 4 GB.");
  const std::size_t start = buffer_.size();
  const BlockRef block{ref_.bytes + start, static_cast<std::uint32_t>(payload.size()), kind};
  put(buffer_, block.size);
  put(buffer_, block.kind);
  buffer_.append(payload);
  put(buffer_, checksum(std::string_view(buffer_).substr(start)) ^ (ref_.seal + block.offset));
  if (buffer_.size() >= write_size) flush();
  return block;
}

void BlockWriter::flush() {
  file_->write(ref_.bytes, buffer_);
  ref_.bytes += buffer_.size();
  buffer_.clear();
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
  std::string window(4096, '\0');
  std::string buffer;
  while (true) {
    const std::size_t count = file.read(offset, window);
    if (count < frame_size) return std::nullopt;
    for (std::size_t at = 0; at + frame_size <= count; ++at, ++offset) {
      ByteReader frame(std::string_view(window).substr(at));
      const BlockRef block{offset, frame.get<std::uint32_t>(), frame.get<BlockKind>()};
      if (block.kind >= BlockKind::header && block.kind <= BlockKind::index &&
          offset + block.stored_size() <= end && read_block(file, seal, block, buffer)) {
        return block;
      }
    }
  }
}

}  // namespace flyby
