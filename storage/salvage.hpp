#pragma once

#include <vector>

#include "storage/history.hpp"

namespace flyby {

/// The intact pages of a file, found without its R-tree. A file that is missing has none.
std::vector<Located> scan_for_pages(const Store& store, const FileRef& file, const Schema& schema);

}  // namespace flyby
