// Locates the files that a model refers to, such as material libraries, buffers and textures.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/platform/read_file.h"
#include "formats/common/file_snapshot.h"

namespace ssao {

/// Finds files by the names that they had on the author's machine. It tolerates differences in letter case,
/// separators and encoding, and leading folders that no longer exist.
class AssetFinder {
 public:
  /// Creates a finder. If `root` is not empty, no file outside it is ever found, even through a symlink.
  /// Throws FileError if `root` is not a folder. With a `snapshot`, which must outlive the finder, it looks
  /// only there and not on the disk.
  explicit AssetFinder(const std::filesystem::path& root, const FileSnapshot* snapshot = nullptr);

  /// Reads a file that find() has returned. Throws FileError.
  [[nodiscard]] FileBytes read(const std::filesystem::path& file, std::uint64_t maxBytes) const;
  /// Returns the size of a file that find() has returned.
  [[nodiscard]] std::uintmax_t sizeOf(const std::filesystem::path& file) const;
  /// Returns a path that is the same for all names of one file, or an empty one if there is no such file.
  [[nodiscard]] std::filesystem::path realPath(const std::filesystem::path& file) const;

  /// Returns the regular file that `name` refers to, searching from each of `folders` in turn.
  std::optional<std::filesystem::path> find(std::string_view name,
                                            const std::vector<std::filesystem::path>& folders);

  /// Searches from `folders` as find() does, and then from their parents. That finds the images of a model in
  /// scenes/ when they are in a sibling folder, textures/.
  std::optional<std::filesystem::path> findTexture(std::string_view name,
                                                   std::vector<std::filesystem::path> folders);

  /// Returns the end of a message that says why find() failed. The text does not reveal whether the file
  /// exists outside the root.
  [[nodiscard]] std::string_view failureReason() const;

 private:
  /// The entries of a folder, as a map from the case-folded name to the real name.
  using Listing = std::multimap<std::string, std::string>;

  /// Searches for one spelling of a name, with fewer and fewer of its leading folders.
  std::optional<std::filesystem::path> findSpelling(const std::string& name,
                                                    const std::vector<std::filesystem::path>& folders);
  /// Follows the components in `parts` down from `folder`, ignoring letter case where there is no exact
  /// match.
  std::optional<std::filesystem::path> resolvePath(std::filesystem::path folder,
                                                   const std::vector<std::string>& parts);
  const Listing& listing(const std::filesystem::path& folder);
  /// Returns whether a path is inside the root once its symlinks are resolved, or there is no root.
  [[nodiscard]] bool isAllowed(const std::filesystem::path& path) const;

  [[nodiscard]] bool exists(const std::filesystem::path& path) const;

  const FileSnapshot* snapshot_;
  std::filesystem::path root_;
  std::map<std::filesystem::path, Listing> listings_;
};

}  // namespace ssao
