#include "storage/transaction.hpp"

#include <algorithm>
#include <set>

#include "flyby/error.hpp"
#include "storage/snapshot.hpp"

namespace flyby {
namespace {

constexpr std::string_view unfinished_catalog = "catalog.new";

std::set<std::uint64_t> files_in_use(const Catalog& catalog) {
  std::set<std::uint64_t> numbers;
  for (const auto& [name, relation] : catalog.relations) {
    for (const FileRef& file : relation.all_files()) numbers.insert(file.number);
  }
  return numbers;
}

std::filesystem::path without_trailing_slash(const std::filesystem::path& folder) {
  const auto path = std::filesystem::absolute(folder);
  return path.has_filename() ? path : path.parent_path();
}

}  // namespace

Transaction::Transaction(FileSystem& file_system, const std::filesystem::path& folder,
                         Missing missing, const Context& context)
    : file_system_(file_system), folder_(without_trailing_slash(folder)) {
  try {
    lock_folder(missing, context);
    if (missing == Missing::create && !is_archive(file_system_, folder_)) create_catalog();
    const auto file = find_catalog(file_system_, folder_);
    catalog_lock_.emplace(file, CatalogLock::Role::writer);
    catalog_ = read_catalog(file_system_, file);
    if (!catalog_.writable) {
      throw Error(Error::Kind::corrupt, file.string() +
                                            ": the catalog is damaged, and can only be read. "
                                            "Export its relations to a new archive.");
    }
    stored_ = catalog_;
    remove_unused_files();
    store_.emplace(file_system_, folder_, catalog_.next_file);
  } catch (...) {
    clean_up();
    throw;
  }
}

Transaction::~Transaction() { clean_up(); }

void Transaction::lock_folder(Missing missing, const Context& context) {
  // The folder vanishes under a waiting writer when the load that created it fails.
  while (!writer_lock_) {
    if (missing == Missing::refuse) find_catalog(file_system_, folder_);
    std::vector<std::filesystem::path> absent;
    std::error_code error;
    for (auto path = folder_; !std::filesystem::exists(path, error) && path.has_relative_path();
         path = path.parent_path()) {
      absent.insert(absent.begin(), path);
    }
    for (const auto& path : absent) {
      if (file_system_.make_folder(path)) created_folders_.push_back(path);
    }
    writer_lock_ = lock_for_writing(folder_, context);
  }
}

void Transaction::create_catalog() {
  for (const std::string& name : file_system_.list(folder_)) {
    if (name == unfinished_catalog || name == "lost+found" || name.starts_with('.')) continue;
    throw Error(Error::Kind::usage,
                folder_.string() + " holds other files. An archive needs a folder of its own.");
  }
  // The catalog is on disk before any block file, so block files without one always mean damage,
  // and are never taken for leftovers.
  created_catalog_ = true;
  file_system_.remove(folder_ / unfinished_catalog);
  write_catalog(folder_ / unfinished_catalog, {.generation = 1});
  file_system_.rename(folder_ / unfinished_catalog, folder_ / Catalog::file_name);
  file_system_.sync_folder(folder_);
}

void Transaction::commit() {
  file_system_.sync_folder(folder_);
  if (catalog_.generation == 1) {
    // Whoever made the folders may have died before their names were on disk.
    file_system_.sync_folder(folder_ / "..");
    for (const auto& path : created_folders_) {
      if (path != folder_) file_system_.sync_folder(path.parent_path());
    }
  }

  ++catalog_.generation;
  catalog_.next_file = store_->next_number();
  catalog_.retired = stored_->retired;
  const std::set<std::uint64_t> kept = files_in_use(catalog_);
  for (const std::uint64_t number : files_in_use(*stored_)) {
    if (!kept.contains(number)) catalog_.retired.push_back({number, catalog_.generation});
  }

  stored_.reset();  // A commit that fails may still have taken effect.
  const std::lock_guard guard(*catalog_lock_);
  write_catalog(folder_ / Catalog::file_name, catalog_);
  stored_ = catalog_;
}

void Transaction::remove_unused_files() {
  std::erase_if(stored_->retired, [&](const RetiredFile& file) {
    return !catalog_lock_->pinned_before(file.generation);
  });
  std::set<std::uint64_t> kept = files_in_use(*stored_);
  for (const RetiredFile& file : stored_->retired) kept.insert(file.number);
  for (const std::string& name : file_system_.list(folder_)) {
    const auto number = Store::number_of(name);
    if (number && !kept.contains(*number)) file_system_.remove(folder_ / name);
  }
}

void Transaction::clean_up() noexcept {
  try {
    if (store_) {
      if (!stored_) stored_ = read_catalog(file_system_, folder_ / Catalog::file_name);
      remove_unused_files();
      if (stored_->generation > 1) return;
    }
    if (created_catalog_) {
      if (store_) file_system_.sync_folder(folder_);  // Block files go before their catalog.
      file_system_.remove(folder_ / unfinished_catalog);
      file_system_.remove(folder_ / Catalog::file_name);
    }
    if (!writer_lock_) return;
    std::for_each(created_folders_.rbegin(), created_folders_.rend(),
                  [&](const auto& path) { file_system_.remove(path); });
  } catch (const std::exception&) {
    // What is left is unused, and the next writer removes it.
  }
}

}  // namespace flyby
