// The data behind a public Scene. A source never changes, and it builds a model for whatever load settings a
// call needs.

#pragma once

#include <list>
#include <mutex>

#include "core/platform/read_file.h"
#include "core/settings/assignments.h"
#include "formats/common/file_snapshot.h"
#include "scene/model/asset.h"
#include "scene/model/compose.h"
#include "scene/model/deform.h"

namespace ssao {

/// A file, a set of arrays, a composition of other sources, or another source with new vertices. It is
/// thread-safe.
class SceneSource {
 public:
  using Pointer = std::shared_ptr<const SceneSource>;

  struct Part {
    Pointer source;
    PartPlacement placement;  ///< Without a name, a composed part keeps its objects, and any other is named
                              ///< after its file.
  };

  // In these functions, `given` holds the settings that the scene is created with. They throw UsageError or
  // FileError.

  /// Reads a file. The other files that it refers to come from `others` if that is given, and otherwise from
  /// the disk.
  static Pointer fromFile(std::filesystem::path file, FileBytes bytes, const Assignments& given,
                          const std::optional<FileSnapshot>& others = std::nullopt);
  /// Takes a caller's mesh, whose surface `material` overrides.
  static Pointer fromArrays(Asset arrays, const MaterialOverride& material, const Assignments& given);
  static Pointer compose(std::vector<Part> parts, const Assignments& given);
  /// Moves the vertices of `original`. `normals` is empty, or has a vector of any length for each vertex.
  static Pointer withVertices(Pointer original, Buffer<glm::dvec3> positions, Buffer<glm::vec3> normals);

  SceneSource(const SceneSource&) = delete;
  SceneSource& operator=(const SceneSource&) = delete;
  virtual ~SceneSource() = default;

  /// The model's file name as the caller gave it, or an empty path if the scene is not from a file.
  [[nodiscard]] virtual std::filesystem::path file() const { return {}; }
  [[nodiscard]] virtual std::string_view bytes() const { return {}; }
  /// The materials, textures and other files that the model may need under any settings, or null if it is not
  /// from a file.
  [[nodiscard]] virtual const FileSnapshot* otherFiles() const { return nullptr; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Returns the load settings that the scene was created with, followed by `call`, which overrides them.
  [[nodiscard]] Assignments withLoadSettings(const Assignments& call) const {
    return loadAssignments_ + call;
  }

  /// Returns the model for the settings `wanted`, which were built from withLoadSettings(call). Recent models
  /// are cached.
  [[nodiscard]] virtual std::shared_ptr<const Model> modelFor(const LoadSettings& wanted,
                                                              const Assignments& call) const = 0;

 protected:
  /// Keeps those of the `given` settings that affect loading.
  explicit SceneSource(const Assignments& given);

  std::vector<std::string> warnings_;
  Assignments loadAssignments_;

 private:
  class Parsed;
  class File;
  class Composed;
  class Deformed;
};

/// Applies an option of an instance or a mesh, such as "roughness", to `material`. Returns false if `name` is
/// not one of "color", "roughness", "metallic" and "opacity". Throws UsageError for an invalid value.
bool setMaterialOverride(MaterialOverride& material, std::string_view name, std::string_view value);

/// Converts a row-major 4x4 matrix. Throws UsageError unless it is an invertible affine transform.
glm::dmat4 toCheckedPose(std::span<const double, 16> rows);

}  // namespace ssao
