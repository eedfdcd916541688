// Converts the arguments of the C interface into the library's C++ types. Options, paths, images and meshes
// are copied, and an invalid argument throws UsageError.

#pragma once

#include <map>
#include <span>

#include "core/settings/assignments.h"
#include "formats/format.h"
#include "ssao/ssao_c.h"

namespace ssao::capi {

/// The options of a job. An operation first takes the options that are its own; the rest are settings.
class OptionList {
 public:
  /// Copies a NULL-terminated list of alternating names and values. `options` may be null.
  explicit OptionList(const char* const* options);

  /// Removes every option of this name, and returns the last value that it had.
  std::optional<std::string> take(std::string_view name);

  [[nodiscard]] const Assignments& rest() const { return rest_; }

  /// Returns the remaining options as checked settings, with each "config" replaced by the contents of its
  /// file. Throws FileError if such a file cannot be read.
  [[nodiscard]] Assignments settings(bool hasOpenGl, std::vector<std::string>& warnings) const;

 private:
  Assignments rest_;
};

/// Converts a file name, which must not be null or empty. "-" is a file of that name, not a standard stream.
std::filesystem::path toCheckedPath(const char* file);

/// The caller's arrays, by name. It points to them and does not copy them.
class ArrayList {
 public:
  ArrayList(const ssao_array* arrays, std::size_t count);

  /// Removes the array of this name from the list and returns it, or returns null if there is none.
  const ssao_array* take(std::string_view name);

  [[nodiscard]] bool has(std::string_view name) const { return ArrayList(*this).take(name) != nullptr; }

  /// Throws UsageError if an array was never taken, as happens when its name is misspelled.
  void checkAllTaken() const;

 private:
  std::map<std::string, const ssao_array*, std::less<>> arrays_;
};

Image copyToImage(const ssao_array* array);

/// Returns the files that ssao_load_with_files() takes.
FileSnapshot copyToSnapshot(std::span<const ssao_array> files);

/// Returns the positions and the normals that ssao_with_vertices() takes.
std::pair<Buffer<glm::dvec3>, Buffer<glm::vec3>> copyToVertices(ArrayList arrays);

/// Builds a mesh from the arrays that ssao_load_arrays() documents.
Asset copyToAsset(ArrayList arrays);

}  // namespace ssao::capi
