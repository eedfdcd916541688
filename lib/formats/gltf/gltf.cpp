#include "formats/gltf/gltf.h"

#include <fmt/format.h>

#include "base/srgb.h"
#include "formats/gltf/amend.h"
#include "formats/gltf/extensions.h"
#include "formats/gltf/materials.h"
#include "formats/gltf/nodes.h"
#include "formats/gltf/plain.h"
#include "formats/gltf/primitive.h"
#include "formats/gltf/uv_sets.h"
#include "image/pixels.h"

namespace ssao::gltf {
namespace {

/// A primitive's data in its mesh's own space, with the morph targets applied.
struct Shape {
  std::size_t count = 0;
  Column positions, normals, texcoords, secondTexcoords, colours;
  std::vector<Buffer<glm::vec2>> uvSets;  ///< For origins.
  std::vector<std::pair<Column, Column>> jointsAndWeights;
  Buffer<std::uint32_t> triangles;
};

Shape readShape(Document& document, const Value& json, const MaterialUse& use,
                const std::vector<double>& weights, bool isSkinned) {
  Primitive primitive(document, json);
  Shape shape;
  shape.count = primitive.vertexCount();
  shape.positions = primitive.attribute("POSITION", 3, weights);
  shape.triangles = primitive.triangles();
  const LoadSettings& settings = document.reading().settings;
  if (!settings.noMaterials) shape.colours = primitive.attribute("COLOR_0", 3, weights);
  if (!settings.factsOnly) {
    shape.normals = primitive.attribute("NORMAL", 3, weights);
    shape.texcoords = primitive.attribute(fmt::format("TEXCOORD_{}", use.firstSet), 2, weights);
    if (use.secondSet)
      shape.secondTexcoords = primitive.attribute(fmt::format("TEXCOORD_{}", *use.secondSet), 2, weights);
  }
  for (std::size_t set = 0; settings.withOrigins && set < kMaxUvSets; ++set)
    shape.uvSets.push_back(readUvSet(document, primitive, json, set));
  while (isSkinned) {
    Column joints = primitive.attribute(fmt::format("JOINTS_{}", shape.jointsAndWeights.size()), 4);
    Column shares = primitive.attribute(fmt::format("WEIGHTS_{}", shape.jointsAndWeights.size()), 4);
    if (joints.empty() || shares.empty()) break;
    shape.jointsAndWeights.emplace_back(std::move(joints), std::move(shares));
  }
  return shape;
}

glm::dmat4 skinTransformAt(const Shape& shape, const std::vector<glm::dmat4>& joints, std::size_t vertex) {
  glm::dmat4 sum(0);
  for (const auto& [indices, weights] : shape.jointsAndWeights) {
    for (int i = 0; i < 4; ++i) {
      const double weight = weights.at<glm::vec4>(vertex)[i];
      const double joint = indices.at<glm::vec4>(vertex)[i];
      if (weight == 0) continue;
      if (!(joint >= 0 && joint < static_cast<double>(joints.size())))
        throw ReadError{fmt::format("joint {} is out of range: the skin has {}", joint, joints.size())};
      sum += joints[static_cast<std::size_t>(joint)] * weight;
    }
  }
  return sum[3][3] > 0 ? sum / sum[3][3] : glm::dmat4(1);  // Quantised weights do not add up to exactly 1.
}

/// It turns normals as the inverse's transpose does, and is there even for a transform that flattens.
glm::dmat3 cofactorsOf(const glm::dmat3& m) {
  return {glm::cross(m[1], m[2]), glm::cross(m[2], m[0]), glm::cross(m[0], m[1])};
}

/// Adds values for the vertices from `first` on, and fills in those before them that have none.
template <typename Item, typename Make>
void extend(Buffer<Item>& values, std::size_t first, const Column& column, std::size_t count,
            const Make& make) {
  if (column.empty()) return;
  values.resize(first, Item(0));
  values.resize(first + count);
  for (std::size_t i = 0; i < count; ++i) values[first + i] = make(i);
}

glm::vec2 texcoordAt(const Column& column, std::size_t index) {
  const auto stored = column.at<glm::vec2>(index);
  return saneOrZero({stored.x, 1 - stored.y});
}

/// `joints` is empty unless the shape is skinned, and then takes the place of `transform`.
void addShape(const Shape& shape, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints,
              Polygons& out) {
  const std::size_t first = out.positions.size();
  const bool isSkinned = !shape.jointsAndWeights.empty();
  const glm::dmat3 turn = cofactorsOf(transform);
  extend(out.positions, first, shape.positions, shape.count, [&](std::size_t i) {
    const glm::dvec4 position(shape.positions.at<glm::vec3>(i), 1);
    return finiteOrNan(isSkinned ? skinTransformAt(shape, joints, i) * position : transform * position);
  });
  extend(out.normals, first, shape.normals, shape.count, [&](std::size_t i) {
    return unitOrZero((isSkinned ? cofactorsOf(skinTransformAt(shape, joints, i)) : turn) *
                      glm::dvec3(shape.normals.at<glm::vec3>(i)));
  });
  extend(out.texcoords, first, shape.texcoords, shape.count,
         [&](std::size_t i) { return texcoordAt(shape.texcoords, i); });
  extend(out.secondTexcoords, first, shape.secondTexcoords, shape.count,
         [&](std::size_t i) { return texcoordAt(shape.secondTexcoords, i); });
  extend(out.colours, first, shape.colours, shape.count, [&](std::size_t i) {
    const auto encoded = [&](int c) {
      return toByte(static_cast<float>(linearToSrgb(shape.colours.at<glm::vec3>(i)[c])));
    };
    return glm::u8vec4(encoded(0), encoded(1), encoded(2), 255);
  });

  if (shape.triangles.empty()) return;
  const bool isMirrored =
      glm::determinant(isSkinned ? skinTransformAt(shape, joints, shape.triangles[0]) : transform) < 0;
  Buffer<std::uint32_t>& corners = out.corners.position;
  const std::size_t start = corners.size();
  corners.resize(start + shape.triangles.size());
  for (std::size_t i = 0; i < shape.triangles.size(); ++i)
    corners[start + i] = static_cast<std::uint32_t>(first) + shape.triangles[i];
  for (std::size_t i = start; isMirrored && i < corners.size(); i += 3)
    std::swap(corners[i + 1], corners[i + 2]);
}

class SceneBuilder {
 public:
  SceneBuilder(Document& document, Contents& contents)
      : document_(document),
        contents_(contents),
        out_(contents.polygons),
        nodes_(document),
        materials_(document, contents) {}

  void run() {
    checkSize();
    for (const std::size_t node : nodes_.shown()) addNode(node);
    if (out_.corners.position.empty()) {
      throw ReadError{document_.count("meshes") == 0
                          ? "it is a glTF file with no meshes"
                          : "its scene has no visible triangles: only points or lines, or nothing"};
    }
    contents_.cameras = nodes_.cameras();
    const auto complete = [&]<typename Item>(Buffer<Item>& values, Buffer<std::uint32_t>* corners) {
      if (values.empty()) return;
      values.resize(out_.positions.size(), Item(0));
      if (corners != nullptr) *corners = out_.corners.position;
    };
    complete(out_.normals, &out_.corners.normal);
    complete(out_.texcoords, &out_.corners.texcoord);
    complete(out_.secondTexcoords, nullptr);
    complete(out_.colours, nullptr);
  }

 private:
  [[nodiscard]] const Value& meshOf(const Value& node) const {
    return member(node, "mesh").is_null() ? member(node, "mesh")
                                          : document_.item("meshes", sizeIn(node, "mesh"));
  }

  /// A few bytes of JSON can ask for any number of copies, so they are counted before any is made.
  void checkSize() const {
    glm::dvec3 total(0);
    for (const std::size_t node : nodes_.shown()) {
      for (const Value& primitive : member(meshOf(document_.item("nodes", node)), "primitives")) {
        const glm::dvec2 size = isSurface(primitive) ? statedSize(document_, primitive) : glm::dvec2(0);
        total += glm::dvec3(size, 1) * static_cast<double>(nodes_.instanceCount(node));
        if (total.z > kMaxInstances)
          throw ReadError{fmt::format("it has more than the limit of {} instances", kMaxInstances)};
      }
    }
    checkModelSize(total.x, total.y, document_.reading());
  }

  void addNode(std::size_t index) {
    const Value& node = document_.item("nodes", index);
    const Value& mesh = meshOf(node);
    if (member(mesh, "primitives").empty()) return;
    const auto object = static_cast<std::uint32_t>(contents_.objectNames.size());
    const std::string name = textIn(textIn(node, "name").empty() ? mesh : node, "name");
    contents_.objectNames.push_back(name.empty() ? fmt::format("node {}", index) : name);

    const auto weights = numbersIn(member(node, "weights").is_null() ? mesh : node, "weights", {});
    const auto joints = member(node, "skin").is_null() ? std::vector<glm::dmat4>()
                                                       : nodes_.skinTransforms(sizeIn(node, "skin"));
    const std::vector<glm::dmat4> instances = nodes_.instances(index);
    std::size_t place = 0;
    for (const Value& primitive : member(mesh, "primitives")) {
      const std::size_t own = place++;
      if (!isSurface(primitive) || materials_.of(primitive).isInvisible) continue;
      const MaterialUse& use = materials_.of(primitive);
      const Shape shape = readShape(document_, primitive, use, weights, !joints.empty());
      // Draco's own counts may be larger than the stated ones.
      made_ += glm::dvec2(shape.triangles.size() / 3, shape.count) * static_cast<double>(instances.size());
      checkModelSize(made_.x, made_.y, document_.reading());
      // Without normals, the specification wants flat faces.
      out_.setState(use.index, shape.normals.empty() ? kSmoothingOff : kSmoothingUnset, object);
      for (const glm::dmat4& transform : instances) {
        if (document_.reading().settings.withOrigins)
          addOrigin({sizeIn(node, "mesh"), own, use.index, out_.positions.size(), shape.count}, primitive,
                    shape);
        addShape(shape, transform, joints, out_);
      }
    }
  }

  void addOrigin(Instance instance, const Value& primitive, const Shape& shape) {
    instance.shape = shapes_.try_emplace(primitive, shapes_.size()).first->second;
    contents_.instances.push_back(instance);
    contents_.uvSets.resize(shape.uvSets.size());
    for (std::size_t set = 0; set < shape.uvSets.size(); ++set) {
      if (shape.uvSets[set].empty()) continue;
      Buffer<glm::vec2>& all = contents_.uvSets[set];
      all.resize(instance.firstVertex, kNoUv);
      all.insert(all.end(), shape.uvSets[set].begin(), shape.uvSets[set].end());
    }
  }

  Document& document_;
  Contents& contents_;
  Polygons& out_;
  Nodes nodes_;
  Materials materials_;
  glm::dvec2 made_{0};
  std::map<Value, std::size_t> shapes_;
};

Contents read(std::string_view bytes, const Reading& reading) {
  Document document(bytes, reading);
  checkRequirements(document);
  Contents contents;
  SceneBuilder(document, contents).run();
  contents.files = std::move(document.files);
  contents.warnings = std::move(document.warnings);
  return contents;
}

Contents readNames(std::string_view bytes, const Reading& reading) {
  const Document document(bytes, reading);
  Contents contents;
  for (const char* array : {"buffers", "images"}) {
    for (const Value& entry : member(document.json(), array)) {
      std::string failure;
      if (const auto file = document.locate(textIn(entry, "uri"), failure)) contents.files.push_back(*file);
    }
  }
  return contents;
}

}  // namespace
}  // namespace ssao::gltf

ssao::Format ssao::gltfFormat() {
  return {"gltf", {".gltf", ".glb"}, UpAxis::Y,  gltf::isGltf, gltf::read, gltf::readNames,
          true,   gltf::writePlain,  gltf::amend};
}
