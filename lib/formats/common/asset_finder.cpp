#include "formats/common/asset_finder.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/base/url.h"
#include "core/platform/file_status.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Returns the file names that `name` could stand for, the most literal first.
std::vector<std::string> candidateSpellings(std::string_view name) {
  std::vector<std::string> all;
  const auto add = [&](std::string spelling) {
    const bool usable =
        !spelling.empty() && spelling.size() < kMaxPathBytes && spelling.find('\0') == std::string::npos;
    if (usable && std::count(all.begin(), all.end(), spelling) == 0) all.push_back(std::move(spelling));
  };
  for (const std::string_view plain : {withoutQuotes(name), withoutQuotes(withoutComment(name))}) {
    add(std::string(plain));
    for (std::string& decoded : decodeInLegacyCodePages(plain)) add(std::move(decoded));
    add(replaceAll(std::string(plain), "\\ ", " "));
    add(decodePercentEscapes(plain.substr(plain.starts_with("file://") ? 7 : 0)));
  }
  return all;
}

}  // namespace

AssetFinder::AssetFinder(const fs::path& root, const FileSnapshot* snapshot) : snapshot_(snapshot) {
  if (root.empty()) return;
  std::error_code error;
  root_ = fs::canonical(root, error);
  if (error || !fs::is_directory(root_, error)) {
    throw FileError(fmt::format("--asset-root '{}' is not a folder", root.string()));
  }
}

FileBytes AssetFinder::read(const fs::path& file, std::uint64_t maxBytes) const {
  if (snapshot_ == nullptr) return readFile(file, maxBytes);
  const FileSnapshot::Bytes bytes = snapshot_->find(file);
  return {bytes->begin(), bytes->end()};
}

std::uintmax_t AssetFinder::sizeOf(const fs::path& file) const {
  return snapshot_ != nullptr ? snapshot_->find(file)->size() : fs::file_size(file);
}

fs::path AssetFinder::realPath(const fs::path& file) const {
  std::error_code ignored;
  return snapshot_ != nullptr ? fs::weakly_canonical(snapshot_->absolute(file), ignored)
                              : fs::canonical(file, ignored);
}

bool AssetFinder::exists(const fs::path& path) const {
  std::error_code ignored;
  if (snapshot_ == nullptr) return fs::exists(path, ignored);
  return snapshot_->find(path) || !snapshot_->list(path).empty();
}

std::optional<fs::path> AssetFinder::find(std::string_view name, const std::vector<fs::path>& folders) {
  for (const std::string& spelling : candidateSpellings(name)) {
    if (auto found = findSpelling(spelling, folders)) return found;
  }
  return std::nullopt;
}

std::optional<fs::path> AssetFinder::findTexture(std::string_view name, std::vector<fs::path> folders) {
  if (auto found = find(name, folders)) return found;
  for (fs::path& folder : folders) folder /= "..";
  return find(name, folders);
}

std::string_view AssetFinder::failureReason() const {
  return root_.empty() ? "was not found, or is not a regular file"
                       : "was not found inside the asset root, or is not a regular file";
}

std::optional<fs::path> AssetFinder::findSpelling(const std::string& name,
                                                  const std::vector<fs::path>& folders) {
  const std::string forward = replaceAll(name, "\\", "/");
  std::vector<std::string> parts;
  for (const std::string_view part : split(forward, '/')) {
    if (!part.empty() && part != ".") parts.emplace_back(part);
  }
  if (parts.empty()) return std::nullopt;
  // For a drive-relative Windows name such as "C:wood.png", also try the name without its drive.
  if (parts[0].size() > 2 && parts[0][1] == ':' && parts.size() == 1)
    parts.insert(parts.end(), parts[0].substr(2));
  if (forward.starts_with('/')) {
    if (auto found = resolvePath("/", parts)) return found;
  }

  // The author's folders may not exist here, so try ever shorter suffixes of the path, and then the usual
  // texture folders.
  constexpr std::size_t kMaxSuffixDepth = 16;
  std::vector<std::vector<std::string>> candidates = {parts};
  for (std::size_t length = std::min(parts.size() - 1, kMaxSuffixDepth); length > 0; --length) {
    candidates.emplace_back(parts.end() - static_cast<std::ptrdiff_t>(length), parts.end());
  }
  for (const char* folder : {"textures", "maps", "images"}) candidates.push_back({folder, parts.back()});
  for (const auto& attempt : candidates) {
    for (const fs::path& folder : folders) {
      if (auto found = resolvePath(folder, attempt)) return found;
    }
  }
  return std::nullopt;
}

std::optional<fs::path> AssetFinder::resolvePath(fs::path folder, const std::vector<std::string>& parts) {
  std::error_code ignored;
  for (const std::string& part : parts) {
    if (exists(folder / part)) {
      folder /= part;
    } else {
      const Listing& names = listing(folder);
      const auto match = names.lower_bound(foldCase(part));
      if (match == names.end() || match->first != foldCase(part)) return std::nullopt;
      folder /= match->second;
    }
    // Every step must be inside the root or be one of its ancestors. A path that left the root and came back
    // would reveal what exists outside it.
    if (!root_.empty() && !isAllowed(folder) &&
        !(root_ / "").native().starts_with((realPath(folder) / "").native())) {
      return std::nullopt;
    }
  }
  const bool isFile =
      snapshot_ != nullptr ? snapshot_->find(folder) != nullptr : fs::is_regular_file(folder, ignored);
  if (!isFile || !isAllowed(folder)) return std::nullopt;
  return folder;
}

const AssetFinder::Listing& AssetFinder::listing(const fs::path& folder) {
  const auto [entry, isNew] = listings_.try_emplace(folder);
  const fs::path listed = folder.empty() ? "." : folder;
  if (!isNew || !isAllowed(listed)) return entry->second;
  std::vector<std::string> names;
  if (snapshot_ != nullptr) {
    names = snapshot_->list(listed);
  } else {
    std::error_code error;
    for (fs::directory_iterator item(listed, error); !error && item != fs::end(item); item.increment(error))
      names.push_back(item->path().filename());
  }
  std::sort(names.begin(), names.end());  // The file system's order must not decide between two matches.
  for (const std::string& name : names) entry->second.emplace(foldCase(name), name);
  return entry->second;
}

bool AssetFinder::isAllowed(const fs::path& path) const {
  if (root_.empty()) return true;
  const fs::path real = realPath(path);
  return std::mismatch(root_.begin(), root_.end(), real.begin(), real.end()).first == root_.end();
}

}  // namespace ssao
