#include "formats/3mf/3mf.h"

#include <fmt/format.h>

#include <glm/matrix.hpp>

#include "base/encoding.h"
#include "base/srgb.h"
#include "formats/3mf/slicers.h"

namespace ssao::threemf {
namespace {

std::string findRoot(Package& package) {
  std::string root;
  if (package.has("_rels/.rels")) {
    package.parseXml("_rels/.rels", {[&](std::string_view name, const Attributes& attributes) {
                       if (name == "Relationship" && attributes["Type"].ends_with("/3dmodel") && root.empty())
                         root = Package::keyOf(attributes["Target"]);
                     }});
  }
  if (!package.has(root)) root = package.findEnding("3dmodel.model");
  if (root.empty()) throw ReadError{"it seems to be a ZIP archive with no 3MF model in it; unpack it first"};
  return root;
}

class Assembler {
 public:
  Assembler(Package& package, const Reading& reading, Contents& contents)
      : package_(package), reading_(reading), contents_(contents), out_(contents.polygons) {}

  void run() {
    ModelPart& root = partNamed(findRoot(package_));
    removeSlicerVolumes(package_, root);
    glm::dvec3 total(0);
    for (const Reference& item : root.build) total += sizeOf(item, 0);
    checkModelSize(total.x, total.y, reading_);
    if (total.z > kMaxInstances)
      throw ReadError{fmt::format("it has more than the limit of {} instances", kMaxInstances)};
    if (total.x == 0) {
      throw ReadError{
          package_.findEnding(".gcode").empty()
              ? "it is a 3MF file whose build has no triangles"
              : "it is a sliced 3MF file, with G-code and no mesh; save the project from the slicer instead"};
    }
    for (const Reference& item : root.build) {
      object_ = static_cast<std::uint32_t>(contents_.objectNames.size());
      const std::string& name = objectOf(item).name;
      contents_.objectNames.push_back(name.empty() ? fmt::format("object {}", item.object) : name);
      place(item, glm::dmat4(1));
    }
    if (!out_.corners.colour.empty()) out_.corners.colour.resize(out_.corners.position.size(), kNoIndex);
    if (!out_.corners.texcoord.empty()) out_.corners.texcoord.resize(out_.corners.position.size(), kNoIndex);
  }

 private:
  ModelPart& partNamed(const std::string& key) {
    if (!parts_.contains(key)) parts_.emplace(key, readModelPart(package_, key, reading_, stored_));
    return parts_.at(key);
  }

  const Object& objectOf(const Reference& reference) {
    const auto& objects = partNamed(reference.part).objects;
    const auto found = objects.find(reference.object);
    if (found == objects.end())
      throw ReadError{
          fmt::format("its part '{}' has no object {}", excerpt(reference.part), reference.object)};
    return found->second;
  }

  /// The triangles, vertices and instances that it expands to. Each object is visited once, however often it
  /// is used.
  glm::dvec3 sizeOf(const Reference& reference, std::size_t depth) {
    const Object& object = objectOf(reference);
    const auto [known, isNew] = sizes_.try_emplace(&object);
    if (!isNew && !known->second)
      throw ReadError{
          fmt::format("object {} contains itself: its components form a cycle", reference.object)};
    if (!isNew) return *known->second;
    checkNesting(depth);
    glm::dvec3 size(0, 0, 1);
    if (!object.isSupport) {
      size += glm::dvec3(object.triangles.size(), object.positions.size(), 0);
      for (const Reference& component : object.components) size += sizeOf(component, depth + 1);
    }
    return *(known->second = size);
  }

  static void checkNesting(std::size_t depth) {
    if (depth >= kMaxNesting)
      throw ReadError{fmt::format("its components nest deeper than the limit of {}", kMaxNesting)};
  }

  void place(const Reference& reference, const glm::dmat4& outer, std::size_t depth = 0) {
    checkNesting(depth);
    const Object& object = objectOf(reference);
    if (object.isSupport) return;
    const glm::dmat4 transform = outer * reference.transform;
    const ModelPart& part = partNamed(reference.part);
    const auto first = static_cast<std::uint32_t>(out_.positions.size());
    for (const glm::dvec3& position : object.positions)
      out_.positions.push_back(finiteOrNan(transform * glm::dvec4(position, 1)));
    const bool isMirrored = glm::determinant(transform) < 0;
    for (Triangle triangle : object.triangles) {
      if (isMirrored) {
        std::swap(triangle.corners[1], triangle.corners[2]);
        std::swap(triangle.properties[1], triangle.properties[2]);
      }
      out_.setState(reading_.settings.noMaterials ? 0 : paint(part, triangle), kSmoothingUnset, object_);
      for (const std::uint32_t corner : triangle.corners) out_.corners.position.push_back(first + corner);
    }
    for (const Reference& component : object.components) place(component, transform, depth + 1);
  }

  static const PropertyGroup* groupOf(const ModelPart& part, std::uint32_t id) {
    const auto found = part.groups.find(id);
    return found != part.groups.end() ? &found->second : nullptr;
  }

  /// Adds the colours or texture coordinates of the triangle that comes next, and gives its material.
  std::uint32_t paint(const ModelPart& part, Triangle triangle) {
    using Kind = PropertyGroup::Kind;
    const PropertyGroup* group = groupOf(part, triangle.group);
    if (group != nullptr && group->kind == Kind::Layers) {
      for (std::uint32_t& property : triangle.properties)
        property = property < group->indices.size() ? group->indices[property] : kNoIndex;
      group = groupOf(part, group->source);
    }
    if (group == nullptr) return 0;
    if (group->kind == Kind::BaseMaterials) return baseMaterial(*group, triangle.properties[0]);
    if (group->kind == Kind::Colours) addCorners(group->colours, triangle, out_.colours, out_.corners.colour);
    if (group->kind != Kind::Texcoords) return 0;
    addCorners(group->texcoords, triangle, out_.texcoords, out_.corners.texcoord);
    const auto texture = part.textures.find(group->source);
    return texture != part.textures.end() ? texturedMaterial(texture->second) : 0;
  }

  template <typename Value>
  void addCorners(const std::vector<Value>& group, const Triangle& triangle, Buffer<Value>& values,
                  Buffer<std::uint32_t>& corners) {
    const auto [start, isNew] = starts_.emplace(&group, values.size());
    if (isNew) values.insert(values.end(), group.begin(), group.end());
    corners.resize(out_.corners.position.size(), kNoIndex);
    for (const std::uint32_t property : triangle.properties)
      corners.push_back(property < group.size() ? start->second + property : kNoIndex);
  }

  std::uint32_t baseMaterial(const PropertyGroup& group, std::uint32_t index) {
    if (index >= group.colours.size()) return 0;
    const glm::u8vec4& colour = group.colours[index];
    const auto [known, isNew] = materials_.emplace(&colour, contents_.materials.size());
    if (!isNew) return known->second;
    Material& material = contents_.materials.emplace_back();
    material.name =
        group.names[index].empty() ? fmt::format("material {}", known->second) : group.names[index];
    if (colour.a > 0)
      material.diffuse = {srgbToLinear(colour.r / 255.0), srgbToLinear(colour.g / 255.0),
                          srgbToLinear(colour.b / 255.0)};
    return known->second;
  }

  std::uint32_t texturedMaterial(const TextureMap& map) {
    const auto [known, isNew] = materials_.emplace(&map, contents_.materials.size());
    if (!isNew) return known->second;
    Material& material = contents_.materials.emplace_back();
    material.name = map.name;
    material.colourMap = map;
    material.alphaMode = AlphaMode::Opaque;
    if (package_.has(map.name)) {
      material.colourMap.embedded = std::make_shared<const std::string>(package_.read(map.name));
    } else {
      contents_.warnings.push_back(fmt::format("texture '{}' is not in the package", excerpt(map.name)));
    }
    return known->second;
  }

  Package& package_;
  const Reading& reading_;
  Contents& contents_;
  Polygons& out_;
  std::map<std::string, ModelPart> parts_;
  glm::dvec2 stored_{0};
  std::map<const Object*, std::optional<glm::dvec3>> sizes_;  ///< Nothing while it is being worked out.
  std::map<const void*, std::uint32_t> materials_;
  std::map<const void*, std::uint32_t> starts_;  ///< Of each group's values among those of the polygons.
  std::uint32_t object_ = 0;
};

Contents read(std::string_view bytes, const Reading& reading) {
  Package package(bytes);
  Contents contents;
  Assembler(package, reading, contents).run();
  return contents;
}

}  // namespace
}  // namespace ssao::threemf

ssao::Format ssao::threeMfFormat() {
  return {"3mf",         {".3mf"},
          UpAxis::Z,     [](std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); },
          threemf::read, nullptr,
          true};
}
