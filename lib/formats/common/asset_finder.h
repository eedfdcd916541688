#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ssao {

/// Finds the files that a model names, as they were spelled on somebody else's machine.
class AssetFinder {
 public:
  /// Nothing outside a `root` is found, even through symlinks. Throws FileError if it is no folder.
  explicit AssetFinder(const std::filesystem::path& root);

  /// A regular file, looked for from each of the `folders` in turn.
  std::optional<std::filesystem::path> find(std::string_view name,
                                            const std::vector<std::filesystem::path>& folders);

  /// As find(), and then from the folder above each, as for a model in scenes/ with its images in textures/.
  std::optional<std::filesystem::path> findTexture(std::string_view name,
                                                   std::vector<std::filesystem::path> folders);

  /// Why find() may have failed. It is the same whether or not the file exists outside the root.
  [[nodiscard]] std::string_view failureReason() const;

 private:
  using Listing = std::multimap<std::string, std::string>;

  std::optional<std::filesystem::path> findSpelling(const std::string& name,
                                                    const std::vector<std::filesystem::path>& folders);
  std::optional<std::filesystem::path> resolvePath(std::filesystem::path folder,
                                                   const std::vector<std::string>& parts);
  const Listing& listing(const std::filesystem::path& folder);
  [[nodiscard]] bool isAllowed(const std::filesystem::path& path) const;

  std::filesystem::path root_;
  std::map<std::filesystem::path, Listing> listings_;
};

}  // namespace ssao
