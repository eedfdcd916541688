// A copy in memory of the files that a model refers to. A scene that is read through it never changes,
// whatever happens on disk, and it can be sent to another machine.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace ssao {

class FileSnapshot {
 public:
  using Bytes = std::shared_ptr<const std::string>;

  /// Creates an empty snapshot, in which relative paths start from `folder`.
  explicit FileSnapshot(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void add(const std::filesystem::path& file, std::string bytes);
  /// Copies a file from the disk, unless the snapshot has it already. An unreadable file is left out.
  void addFromDisk(const std::filesystem::path& file);

  /// Returns the contents of a file, or null if the snapshot has no such file.
  [[nodiscard]] Bytes find(const std::filesystem::path& file) const;
  /// Returns the sorted names of the files and folders in a folder.
  [[nodiscard]] std::vector<std::string> list(const std::filesystem::path& folder) const;
  /// Returns the absolute path under which the snapshot would hold a file.
  [[nodiscard]] std::filesystem::path absolute(const std::filesystem::path& file) const {
    return (folder_ / file).lexically_normal();
  }

  /// The contents of the files, by their absolute paths.
  [[nodiscard]] const std::map<std::string, Bytes>& files() const { return files_; }

 private:
  std::filesystem::path folder_;
  std::map<std::string, Bytes> files_;
};

}  // namespace ssao
