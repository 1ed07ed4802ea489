#include "storage/salvage.hpp"

#include "flyby/error.hpp"
#include "storage/page_entry.hpp"

namespace flyby {

std::vector<Located> scan_for_pages(const Store& store, const FileRef& file, const Schema& schema) {
  std::shared_ptr<const File> opened;
  try {
    opened = store.open(file);
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::corrupt) throw;
    return {};
  }
  std::vector<Located> pages;
  std::string buffer;
  DecodedPage decoded;
  for (std::uint64_t offset = 0; const auto block = find_block(*opened, file.seal, offset);) {
    offset = block->offset + block->stored_size();
    if (block->kind != BlockKind::page) continue;
    PageEntry entry =
        describe_page(decoded.decode(store.read(file, *block, buffer), schema), schema);
    entry.block = *block;
    pages.push_back({&file, entry});
  }
  return pages;
}

}  // namespace flyby
