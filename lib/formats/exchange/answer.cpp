#include "formats/exchange/answer.h"

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <map>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/exchange/materials.h"
#include "formats/load.h"
#include "ssao/error.h"

namespace ssao::exchange {
namespace {

namespace fs = std::filesystem;

bool isSound(const handover::Shape& shape) {
  const std::size_t count = shape.positions.size();
  const auto fits = [&](const auto& values) { return values.empty() || values.size() == count; };
  std::uint64_t corners = 0;
  for (const std::uint32_t size : shape.faceSizes) {
    if (size < 3 || size > kMaxFaceCorners) return false;
    corners += size;
  }
  return corners == shape.corners.size() && fits(shape.normals) && fits(shape.texcoords) &&
         fits(shape.colours) &&
         std::ranges::all_of(shape.corners, [&](std::uint32_t corner) { return corner < count; });
}

bool isSound(const handover::Scene& scene) {
  const auto isOneOf = [](std::uint32_t index, std::size_t count) {
    return index < count || index == handover::kNone;
  };
  for (std::size_t i = 0; i < scene.nodes.size(); ++i) {
    if (!isOneOf(scene.nodes[i].parent, i)) return false;
    for (const handover::Use& use : scene.nodes[i].uses) {
      if (use.shape >= scene.shapes.size() || !isOneOf(use.material, scene.materials.size())) return false;
    }
  }
  return isOneOf(scene.up, 3) &&
         std::ranges::all_of(scene.shapes, [](const handover::Shape& shape) { return isSound(shape); });
}

handover::Scene decode(std::string_view answer) {
  handover::Scene scene;
  if (!answer.starts_with(handover::kGreeting))
    throw ReadError{answer.empty() ? "its helper ended with no answer"
                                   : "its helper is of another version; install both anew"};
  answer.remove_prefix(handover::kGreeting.size());
  if (!take(answer, scene) || !answer.empty() || !isSound(scene))
    throw ReadError{"its helper's answer is damaged"};
  if (!scene.refusal.empty()) throw ReadError{printable(toUtf8(scene.refusal))};
  return scene;
}

/// Adds values for the positions from `first` on, and fills in those before them that have none.
template <typename Item, typename Given, typename Convert>
void extend(Buffer<Item>& values, std::size_t first, const std::vector<Given>& given,
            const Convert& convert) {
  if (given.empty()) return;
  values.resize(first, Item(0));
  values.resize(first + given.size());
  std::ranges::transform(given, values.begin() + first, convert);
}

void addShape(const handover::Shape& shape, const glm::dmat4& place, bool withColours, Polygons& out) {
  const std::size_t first = out.positions.size();
  const glm::dmat4 transform = glm::translate(place, shape.origin);
  const glm::dmat3 turn = cofactorsOf(transform);
  extend(out.positions, first, shape.positions,
         [&](const glm::vec3& at) { return finiteOrNan(transform * glm::dvec4(at, 1)); });
  extend(out.normals, first, shape.normals,
         [&](const glm::vec3& normal) { return unitOrZero(turn * glm::dvec3(normal)); });
  extend(out.texcoords, first, shape.texcoords, saneOrZero);
  if (withColours)
    extend(out.colours, first, shape.colours,
           [](glm::u8vec4 colour) { return glm::u8vec4(glm::u8vec3(colour), 255); });
  const bool isMirrored = glm::determinant(glm::dmat3(transform)) < 0;
  const std::uint32_t* corner = shape.corners.data();
  Buffer<std::uint32_t>& corners = out.corners.position;
  for (const std::uint32_t size : shape.faceSizes) {
    for (std::uint32_t i = 0; i < size; ++i)
      corners.push_back(first + corner[isMirrored && i > 0 ? size - i : i]);
    out.faceSizes.push_back(size);
    corner += size;
  }
  if (!shape.texcoords.empty()) out.corners.texcoord.resize(corners.size() - shape.corners.size(), kNoIndex);
  if (!shape.texcoords.empty())
    out.corners.texcoord.insert(out.corners.texcoord.end(), corners.end() - std::ssize(shape.corners),
                                corners.end());
}

class Assembler {
 public:
  Assembler(const Ask& ask, const Reading& reading) : ask_(ask), reading_(reading) {}

  Contents run(std::string_view bytes) {
    File top = open(bytes, reading_.folder);
    // A few bytes can ask for any number of copies, so they are counted before any is made.
    const glm::dvec3 size = measure(top, 0);
    checkInstances(size.z);
    checkModelSize(size.x, size.y, reading_);
    checkExpansion(size.x, size.y, answeredBytes_);
    add(top, glm::dmat4(1), "");
    Polygons& out = contents_.polygons;
    if (out.faceCount() == 0 && !reading_.exclusions.haveMatched()) {
      throw ReadError{contents_.warnings.empty()
                          ? "it has no surfaces, only such things as curves, points, bones or animations"
                          : "it has no surfaces that can be read: " + contents_.warnings[0]};
    }
    if (!out.normals.empty()) out.corners.normal = out.corners.position;
    if (!out.normals.empty()) out.normals.resize(out.positions.size(), glm::vec3(0));
    if (!out.texcoords.empty()) out.corners.texcoord.resize(out.corners.position.size(), kNoIndex);
    if (!out.colours.empty()) out.colours.resize(out.positions.size(), glm::u8vec4(0));
    if (top.scene.up != handover::kNone) contents_.up = static_cast<UpAxis>(top.scene.up);
    return std::move(contents_);
  }

 private:
  struct File {
    handover::Scene scene;
    fs::path folder;
    MaterialReader materials;
    std::map<std::string, File*> others = {};  ///< By the names that it gives them; null if one is lost.
    std::optional<glm::dvec3> size = {};
  };

  File open(std::string_view bytes, const fs::path& folder) {
    const FileBytes answer = ask_(bytes);
    answeredBytes_ += static_cast<double>(answer.size());
    handover::Scene scene = decode(view(answer));
    for (const std::string& warning : scene.warnings)
      addNew(contents_.warnings, {printable(toUtf8(warning))});
    contents_.features |= scene.features;
    MaterialReader materials(scene, folder, reading_);
    return {std::move(scene), folder, std::move(materials)};
  }

  File* follow(const std::string& name, const fs::path& folder) {
    const auto found = reading_.finder.find(name, {folder});
    if (!found) {
      contents_.warnings.push_back(fmt::format("part '{}' {}", excerpt(name), reading_.finder.failure()));
      return nullptr;
    }
    std::error_code ignored;
    const fs::path key = fs::canonical(*found, ignored);
    if (others_.contains(key)) return &others_.at(key);
    contents_.files.push_back(*found);
    try {
      return &others_.emplace(key, open(view(readFile(*found, kMaxModelBytes)), found->parent_path()))
                  .first->second;
    } catch (const ReadError& error) {
      throw ReadError{fmt::format("in its part '{}': {}", found->string(), error.cause)};
    }
  }

  /// Triangles, vertices and instances. It reads the files that this one refers to.
  glm::dvec3 measure(File& file, std::size_t depth) {
    if (file.size) return *file.size;
    if (depth >= kMaxNesting) throw ReadError{"the files of its parts refer to each other in a cycle"};
    glm::dvec3 size(0);
    for (const handover::Node& node : file.scene.nodes) {
      size.z += 1;
      for (const handover::Use& use : node.uses) {
        const handover::Shape& shape = file.scene.shapes[use.shape];
        size += glm::dvec3(shape.corners.size() - 2 * shape.faceSizes.size(), shape.positions.size(), 1);
      }
      if (node.file.empty()) continue;
      if (!file.others.contains(node.file)) file.others[node.file] = follow(node.file, file.folder);
      if (File* other = file.others[node.file]) size += measure(*other, depth + 1);
    }
    return *(file.size = size);
  }

  /// A node with no name of its own has that of the one above it.
  void add(File& file, const glm::dmat4& outer, const std::string& outerName) {
    std::vector<std::optional<std::string>> names;  // Nothing for one that is left out.
    for (const handover::Node& node : file.scene.nodes) {
      std::optional<std::string> name = node.parent != handover::kNone ? names[node.parent] : outerName;
      if (name && !node.name.empty()) name = toUtf8(node.name);
      if (name && reading_.exclusions.match(*name)) name.reset();
      names.push_back(name);
      if (!name) continue;
      const auto object = static_cast<std::uint32_t>(contents_.objectNames.size());
      if (!node.uses.empty()) contents_.objectNames.push_back(*name);
      for (const handover::Use& use : node.uses) {
        contents_.polygons.setState(file.materials.indexOf(file.scene, use.material, contents_),
                                    kSmoothingUnset, object);
        addShape(file.scene.shapes[use.shape], outer * node.place, !reading_.settings.noMaterials,
                 contents_.polygons);
      }
      if (File* other = node.file.empty() ? nullptr : file.others[node.file])
        add(*other, outer * node.place, *name);
    }
  }

  const Ask& ask_;
  const Reading& reading_;
  Contents contents_;
  std::map<fs::path, File> others_;
  double answeredBytes_ = 0;
};

}  // namespace

Contents readThrough(const Ask& ask, std::string_view bytes, const Reading& reading) {
  return Assembler(ask, reading).run(bytes);
}

}  // namespace ssao::exchange
