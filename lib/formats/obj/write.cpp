#include "formats/obj/write.h"

#include <fmt/compile.h>

#include <set>

#include "scene/geometry/adjacency.h"
#include "scene/geometry/welder.h"

namespace ssao {
namespace {

/// Replaces whitespace, '#' and backslashes in a name, so that every reader takes it as exactly one word.
std::string toObjName(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter <= ' ' || letter == '#' || letter == '\\'; }, '_');
  return name;
}

/// Returns a unique name for each of the model's materials.
std::vector<std::string> materialNames(const Model& model) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (const Material& material : model.materials) {
    std::string& name = names.emplace_back(material.name.empty() ? "default" : toObjName(material.name));
    while (!taken.insert(name).second) name += fmt::format(".{}", names.size() - 1);
  }
  return names;
}

void writeVertices(const SourceGeometry& source, std::string& text) {
  for (std::size_t i = 0; i < source.positions.size(); ++i) {
    const glm::dvec3 position = std::isnan(source.positions[i].x) ? glm::dvec3(0) : source.positions[i];
    text += 'v';
    // A coordinate that a float represents exactly is written with only a float's digits.
    for (int axis = 0; axis < 3; ++axis) {
      const auto single = static_cast<float>(position[axis]);
      if (single == position[axis]) {
        fmt::format_to(std::back_inserter(text), FMT_COMPILE(" {}"), single);
      } else {
        fmt::format_to(std::back_inserter(text), FMT_COMPILE(" {}"), position[axis]);
      }
    }
    for (int c = 0; c < 3 && i < source.colours.size() && source.colours[i].a > 0; ++c)
      fmt::format_to(std::back_inserter(text), FMT_COMPILE(" {:.4g}"), source.colours[i][c] / 255.0);
    text += '\n';
  }
}

std::string writeMaterials(const Model& model) {
  const std::vector<std::string> names = materialNames(model);
  std::set<std::uint32_t> used;
  for (const MeshPart& part : model.mesh().parts) used.insert(model.sourceMaterial(part.material));
  if (used == std::set{0U}) return {};
  std::string text;
  for (const std::uint32_t index : used) {
    const Material& material = model.materials[index];
    text += fmt::format("newmtl {}\n", names[index]);
    if (const auto& colour = material.diffuse)
      text += fmt::format("Kd {:.5g} {:.5g} {:.5g}\n", colour->r, colour->g, colour->b);
    if (material.opacity < 1) text += fmt::format("d {:.4g}\n", material.opacity);
  }
  return text;
}

std::string writeMesh(const Model& model, std::span<const glm::vec2> uvs, const std::string& library) {
  const Mesh& mesh = model.mesh();
  std::string text = library.empty() ? "" : fmt::format("mtllib {}\n", library);
  const auto out = std::back_inserter(text);
  writeVertices(model.source, text);
  Welder texcoords(mesh.positions.size());
  Buffer<std::uint32_t> texcoordOf(uvs.size());
  std::ranges::transform(uvs, texcoordOf.begin(), [&](const glm::vec2& uv) {
    return texcoords.add({uv, 0});
  });
  // Write UVs with a double's digits. A float's shortest decimal form is slightly off when it is read as a
  // double, which can flip a sliver triangle.
  for (const glm::dvec3 uv : texcoords.positions())
    fmt::format_to(out, FMT_COMPILE("vt {} {}\n"), uv.x, uv.y);
  const WeldedMesh normals = weldPositions(mesh.normals, mesh.indices);
  for (const glm::vec3& normal : normals.positions)
    fmt::format_to(out, FMT_COMPILE("vn {} {} {}\n"), normal.x, normal.y, normal.z);

  const std::vector<std::string> names = materialNames(model);
  std::uint32_t object = 0;
  for (const MeshPart& part : mesh.parts) {
    if (!library.empty()) fmt::format_to(out, "usemtl {}\n", names[model.sourceMaterial(part.material)]);
    for (std::size_t triangle = part.firstTriangle; triangle < part.firstTriangle + part.triangleCount;
         ++triangle) {
      if (const std::uint32_t triangleObject = Mesh::findRun(mesh.objects, triangle).object;
          std::exchange(object, triangleObject) != triangleObject)
        fmt::format_to(out, "o {}\n",
                       model.objectNames[triangleObject].empty()
                           ? "default"
                           : toObjName(model.objectNames[triangleObject]));
      text += 'f';
      for (std::size_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner)
        fmt::format_to(out, FMT_COMPILE(" {}/{}/{}"), model.source.vertices[corner] + 1,
                       texcoordOf[corner] + 1, normals.indices[corner] + 1);
      text += '\n';
    }
  }
  return text;
}

}  // namespace

std::pair<std::string, std::string> writeObj(const Model& model, std::span<const glm::vec2> uvs,
                                             const std::string& library) {
  const std::string materials = writeMaterials(model);
  return {writeMesh(model, uvs, materials.empty() ? "" : library), materials};
}

}  // namespace ssao
