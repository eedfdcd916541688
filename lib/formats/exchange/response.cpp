#include "formats/exchange/response.h"

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <map>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/exporter.h"
#include "formats/exchange/materials.h"
#include "formats/load.h"
#include "scene/animation/pose.h"
#include "ssao/error.h"

namespace ssao::exchange {
namespace {

namespace fs = std::filesystem;

bool isWellFormed(const protocol::Shape& shape) {
  const std::size_t count = shape.positions.size();
  const auto fits = [&](const auto& values) { return values.empty() || values.size() == count; };
  std::uint64_t corners = 0;
  for (const std::uint32_t size : shape.faceSizes) {
    if (size < 3 || size > kMaxFaceCorners) return false;
    corners += size;
  }
  return corners == shape.corners.size() && fits(shape.normals) && fits(shape.texcoords) &&
         fits(shape.colours) && fits(shape.controlPoints) && std::ranges::is_sorted(shape.patchStarts) &&
         (shape.patchStarts.empty() || shape.patchStarts.back() < shape.faceSizes.size()) &&
         std::ranges::all_of(shape.corners, [&](std::uint32_t corner) { return corner < count; });
}

bool isBoundToRig(const protocol::Shape& shape, std::uint32_t binding, const Rig& rig) {
  if (binding >= rig.bindings.size()) return false;
  const std::uint32_t deformers = rig.bindings[binding].deformers;
  return deformers == kUnbound || (shape.controlPoints.size() == shape.positions.size() &&
                                   std::ranges::all_of(shape.controlPoints, [&](std::uint32_t point) {
                                     return point < rig.deformers[deformers].pointCount;
                                   }));
}

bool isWellFormed(const protocol::Scene& scene) {
  if (!ssao::isWellFormed(scene.rig)) return false;
  const auto isIndexOrNone = [](std::uint32_t index, std::size_t count) {
    return index < count || index == protocol::kNone;
  };
  for (std::size_t i = 0; i < scene.nodes.size(); ++i) {
    if (!isIndexOrNone(scene.nodes[i].parent, i)) return false;
    if (!scene.rig.nodes.empty() && !scene.nodes[i].externalFile.empty()) return false;
    for (const protocol::ShapeInstance& instance : scene.nodes[i].instances) {
      if (instance.shape >= scene.shapes.size() || !isIndexOrNone(instance.material, scene.materials.size()))
        return false;
      if (!scene.rig.nodes.empty() &&
          !isBoundToRig(scene.shapes[instance.shape], instance.binding, scene.rig))
        return false;
    }
  }
  return isIndexOrNone(scene.up, 3) &&
         std::ranges::all_of(scene.shapes, [](const protocol::Shape& shape) { return isWellFormed(shape); });
}

protocol::Scene decodeResponse(std::string_view response) {
  protocol::Scene scene;
  if (!response.starts_with(protocol::kMagic))
    throw ReadError{response.empty() ? "its helper ended with no answer"
                                     : "its helper is from another version of ssao-render; reinstall both"};
  response.remove_prefix(protocol::kMagic.size());
  if (!deserialise(response, scene) || !response.empty() || !isWellFormed(scene))
    throw ReadError{"its helper's answer is damaged"};
  if (!scene.error.empty()) throw ReadError{printable(toUtf8(scene.error))};
  return scene;
}

Shape convertShape(const protocol::Shape& given, std::uint32_t material, bool withColours) {
  Shape shape;
  shape.states[0].material = material;
  shape.positions.assign(given.positions.begin(), given.positions.end());
  shape.normals.assign(given.normals.begin(), given.normals.end());
  shape.texcoords.resize(given.texcoords.size());
  std::ranges::transform(given.texcoords, shape.texcoords.begin(), validUvOrZero);
  shape.colours.resize(withColours ? given.colours.size() : 0);
  for (std::size_t i = 0; i < shape.colours.size(); ++i)
    shape.colours[i] = {glm::u8vec3(given.colours[i]), 255};
  shape.faceSizes.assign(given.faceSizes.begin(), given.faceSizes.end());
  shape.corners.position.assign(given.corners.begin(), given.corners.end());
  shape.controlPoints = given.controlPoints;
  shape.patchStarts = given.patchStarts;
  if (!shape.texcoords.empty()) shape.corners.texcoord = shape.corners.position;
  return shape;
}

/// Maya may export a skinned mesh with the positions of its bind pose, but the normals of the pose that was
/// on the screen. Such normals are dropped, and the shape is shaded smoothly instead.
void dropNormalsOfAnotherPose(Shape& shape) {
  std::size_t mismatches = 0;
  const std::uint32_t* corners = shape.corners.position.data();
  for (std::size_t face = 0; face < shape.faceCount() && !shape.normals.empty();
       corners += shape.faceSize(face++)) {
    const glm::dvec3& apex = shape.positions[corners[0]];
    const glm::vec3 normal =
        normaliseOrZero(glm::cross(shape.positions[corners[1]] - apex, shape.positions[corners[2]] - apex));
    const glm::vec3 stored =
        normaliseOrZero(shape.normals[corners[0]] + shape.normals[corners[1]] + shape.normals[corners[2]]);
    mismatches += normal != glm::vec3(0) && std::abs(glm::dot(normal, stored)) < 0.5F ? 1 : 0;
  }
  if (10 * mismatches <= shape.faceCount()) return;
  release(shape.normals);
  shape.states[0].smoothing = kSmoothingOff + 1;
}

/// Gathers the scene of a file, and those of the external files that it refers to, into one Asset.
class SceneAssembler {
 public:
  SceneAssembler(const HelperCall& callHelper, const ReadContext& context)
      : callHelper_(callHelper), context_(context) {}

  Asset run(std::string_view bytes) {
    File mainFile = open(bytes, context_.folder);
    // A few bytes can request any number of instances, so they are counted before any is created.
    const glm::dvec3 counts = measure(mainFile, 0);
    const double triangles = counts.x;
    const double vertices = counts.y;
    checkInstanceCount(counts.z);
    checkModelSize(triangles, vertices, context_);
    checkExpansionRatio(triangles, vertices, responseBytes_);
    addFile(mainFile, glm::dmat4(1), "");
    const auto hasFaces = [](const Shape& shape) { return shape.faceCount() > 0; };
    if (std::ranges::none_of(contents_.shapes, hasFaces) && !context_.exclusions.haveMatched()) {
      throw ReadError{contents_.warnings.empty()
                          ? "it has no surfaces, only such things as curves, points, bones or animations"
                          : "it has no surfaces that can be read: " + contents_.warnings[0]};
    }
    if (const std::string& exporter = mainFile.scene.exporter; !exporter.empty())
      contents_.exporterWritesSrgb = detectExporter("# " + exporter).writesSrgb;
    if (mainFile.scene.up != protocol::kNone) contents_.declaredUp = static_cast<UpAxis>(mainFile.scene.up);
    for (const auto& [name, duration] : mainFile.scene.clips)
      contents_.clips.push_back({toUtf8(name), duration});
    if (!mainFile.scene.rig.nodes.empty())
      contents_.rig = std::make_shared<Rig>(std::move(mainFile.scene.rig));
    return std::move(contents_);
  }

 private:
  struct File {
    protocol::Scene scene;
    fs::path folder;
    MaterialConverter materials;
    /// The files that this one refers to, by the names that it uses. A missing file is null.
    std::map<std::string, File*> externalFiles = {};
    /// The index in the asset of each pair of a shape and a material that has been used.
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> shapes = {};
    std::optional<glm::dvec3> size = {};  ///< The cached result of measure().
  };

  File open(std::string_view bytes, const fs::path& folder) {
    const FileBytes response = callHelper_(bytes);
    responseBytes_ += static_cast<double>(response.size());
    protocol::Scene scene = decodeResponse(view(response));
    for (const std::string& warning : scene.warnings)
      appendUnique(contents_.warnings, {printable(toUtf8(warning))});
    contents_.features |= scene.features;
    MaterialConverter materials(scene, folder, context_);
    return {std::move(scene), folder, std::move(materials)};
  }

  File* openExternalFile(const std::string& name, const fs::path& folder) {
    const auto found = context_.finder.find(name, {folder});
    if (!found) {
      contents_.warnings.push_back(
          fmt::format("part '{}' {}", excerpt(name), context_.finder.failureReason()));
      return nullptr;
    }
    const fs::path key = context_.finder.realPath(*found);
    if (externalFiles_.contains(key)) return &externalFiles_.at(key);
    contents_.files.push_back(*found);
    try {
      return &externalFiles_
                  .emplace(key,
                           open(view(context_.finder.read(*found, kMaxModelBytes)), found->parent_path()))
                  .first->second;
    } catch (const ReadError& error) {
      throw ReadError{fmt::format("in its part '{}': {}", found->string(), error.cause)};
    }
  }

  /// Returns a file's numbers of triangles (x), vertices (y) and instances (z), including those of the
  /// external files that it refers to, which it opens.
  glm::dvec3 measure(File& file, std::size_t depth) {
    if (file.size) return *file.size;
    if (depth >= kMaxNesting) throw ReadError{"the files of its parts refer to each other in a cycle"};
    glm::dvec3 size(0);
    for (const protocol::Node& node : file.scene.nodes) {
      size.z += 1;
      for (const protocol::ShapeInstance& instance : node.instances) {
        const protocol::Shape& shape = file.scene.shapes[instance.shape];
        size += glm::dvec3(shape.corners.size() - 2 * shape.faceSizes.size(), shape.positions.size(), 1);
      }
      if (node.externalFile.empty()) continue;
      if (!file.externalFiles.contains(node.externalFile))
        file.externalFiles[node.externalFile] = openExternalFile(node.externalFile, file.folder);
      if (File* other = file.externalFiles[node.externalFile]) size += measure(*other, depth + 1);
    }
    return *(file.size = size);
  }

  /// Adds the shapes of a file's nodes, except those that --exclude names. A node with no name takes its
  /// parent's.
  void addFile(File& file, const glm::dmat4& parentTransform, const std::string& parentName) {
    std::vector<std::optional<std::string>> names;  // An excluded node has none.
    for (const protocol::Node& node : file.scene.nodes) {
      std::optional<std::string> name = node.parent != protocol::kNone ? names[node.parent] : parentName;
      if (name && !node.name.empty()) name = toUtf8(node.name);
      if (name && context_.exclusions.match(*name)) name.reset();
      names.push_back(name);
      if (!name) continue;
      const auto object = static_cast<std::uint32_t>(contents_.objectNames.size());
      if (!node.instances.empty()) contents_.objectNames.push_back(*name);
      for (const protocol::ShapeInstance& instance : node.instances) {
        const protocol::Shape& shape = file.scene.shapes[instance.shape];
        const std::uint32_t material = file.materials.findOrAdd(file.scene, instance.material, contents_);
        const auto [entry, isNew] =
            file.shapes.try_emplace({instance.shape, material}, contents_.shapes.size());
        if (isNew) contents_.shapes.push_back(convertShape(shape, material, !context_.settings.noMaterials));
        if (const Rig& rig = file.scene.rig;
            isNew && !rig.nodes.empty() && rig.bindings[instance.binding].skin != kUnbound)
          dropNormalsOfAnotherPose(contents_.shapes.back());
        contents_.placements.push_back(
            {.shape = entry->second,
             .object = object,
             .transform = glm::translate(parentTransform * node.transform, shape.origin),
             .binding = instance.binding});
      }
      if (File* other = node.externalFile.empty() ? nullptr : file.externalFiles[node.externalFile])
        addFile(*other, parentTransform * node.transform, *name);
    }
  }

  const HelperCall& callHelper_;
  const ReadContext& context_;
  Asset contents_;
  std::map<fs::path, File> externalFiles_;
  double responseBytes_ = 0;
};

}  // namespace

Asset readThroughHelper(const HelperCall& callHelper, std::string_view bytes, const ReadContext& context) {
  return SceneAssembler(callHelper, context).run(bytes);
}

}  // namespace ssao::exchange
