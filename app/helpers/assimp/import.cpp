#include "helpers/assimp/import.h"

#include <assimp/config.h>
#include <assimp/scene.h>
#include <meshoptimizer.h>

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>
#include <numeric>

#include "helpers/serve.h"

namespace ssao::helper {
namespace {

glm::vec3 toVec3(const aiVector3D& given) {
  return {given.x, given.y, given.z};
}

glm::u8vec4 packColour(const aiColor4D& colour) {
  const auto byte = [](float value) { return value > 0 ? std::lround(255 * std::min(value, 1.0F)) : 0; };
  return {byte(colour.r), byte(colour.g), byte(colour.b), 255};
}

template <typename Given, typename Convert>
auto convertArray(const Given* values, std::size_t count, const Convert& convert) {
  std::vector<decltype(convert(*values))> result(values != nullptr ? count : 0);
  std::transform(values, values + result.size(), result.begin(), convert);
  return result;
}

void dropPointsAndLines(protocol::Shape& shape) {
  auto from = shape.corners.begin();
  auto to = from;
  for (const std::uint32_t size : shape.faceSizes) {
    if (size >= 3) to = from == to ? to + size : std::copy_n(from, size, to);
    from += size;
  }
  shape.corners.erase(to, shape.corners.end());
  std::erase_if(shape.faceSizes, [](std::uint32_t size) { return size < 3; });
}

/// Merges the vertices that are equal in all attributes.
void weld(protocol::Shape& shape) {
  const auto forEachAttribute = [&](const auto& visit) {
    std::apply([&](auto&... values) { ((values.empty() ? void() : visit(values)), ...); },
               std::tie(shape.positions, shape.normals, shape.texcoords, shape.colours));
  };
  std::vector<meshopt_Stream> streams;
  forEachAttribute([&](const auto& values) {
    streams.push_back({values.data(), sizeof values[0], sizeof values[0]});
  });
  // meshoptimizer requires whole triangles, so the indices are padded to a multiple of three.
  const std::size_t corners = shape.corners.size();
  shape.corners.resize((corners + 2) / 3 * 3, shape.corners[0]);
  std::vector<unsigned> remap(shape.positions.size());
  const std::size_t count = meshopt_generateVertexRemapMulti(
      remap.data(), shape.corners.data(), shape.corners.size(), remap.size(), streams.data(), streams.size());
  shape.corners.resize(corners);
  for (std::uint32_t& corner : shape.corners) corner = remap[corner];
  forEachAttribute([&](auto& values) {
    meshopt_remapVertexBuffer(values.data(), values.data(), values.size(), sizeof values[0], remap.data());
    values.resize(count);
  });
}

}  // namespace

AssimpImport::AssimpImport(const std::string& bytes, const char* extension) {
  importer_.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  const aiScene* scene = importer_.ReadFileFromMemory(bytes.data(), bytes.size(), 0, extension);
  if (scene == nullptr) throw InputError(std::string("Assimp cannot read it: ") + importer_.GetErrorString());
  for (const aiNode* node : std::span(scene->mRootNode->mChildren, scene->mRootNode->mNumChildren)) {
    for (const unsigned index : std::span(node->mMeshes, node->mNumMeshes)) {
      const aiMesh* mesh = scene->mMeshes[index];
      submeshes_[decodeNumberFromName(node->mName)].push_back(
          {mesh, decodeNumberFromName(scene->mMaterials[mesh->mMaterialIndex]->GetName())});
    }
  }
}

std::string encodeNumberAsName(std::size_t number) {
  return "@" + std::to_string(number);
}

std::size_t decodeNumberFromName(const aiString& name) {
  return name.data[0] == '@' ? std::strtoul(name.data + 1, nullptr, 10) : 0;
}

protocol::Shape convertMesh(const aiMesh& mesh, const AttributeSelection& wanted) {
  protocol::Shape shape;
  const std::size_t count = mesh.mNumVertices;
  shape.positions = convertArray(mesh.mVertices, count, toVec3);
  if (wanted.normals) shape.normals = convertArray(mesh.mNormals, count, toVec3);
  if (wanted.colours) shape.colours = convertArray(mesh.mColors[0], count, packColour);
  if (wanted.uvSet)
    shape.texcoords = convertArray(mesh.mTextureCoords[*wanted.uvSet], count,
                                   [](const aiVector3D& uv) { return glm::vec2(uv.x, uv.y); });
  // A colour layer that is all black or all white was created but never painted.
  for (const glm::u8vec4 blank : {glm::u8vec4(0, 0, 0, 255), glm::u8vec4(255)}) {
    if (std::ranges::count(shape.colours, blank) == std::ssize(shape.colours)) shape.colours.clear();
  }
  for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
    shape.faceSizes.push_back(face.mNumIndices);
    shape.corners.insert(shape.corners.end(), face.mIndices, face.mIndices + face.mNumIndices);
  }
  return shape;
}

void applySkinning(const aiMesh& mesh, const BoneMatrixLookup& boneMatrix, const glm::dmat4& unbound,
                   protocol::Shape& shape) {
  // Each vertex gets the weighted sum of its bones' matrices, whose element [3][3] is the sum of the weights.
  std::vector<glm::dmat4> blends(shape.positions.size(), glm::dmat4(0));
  for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
    const auto matrix = boneMatrix(*bone);
    if (!matrix) continue;
    for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights))
      blends.at(weight.mVertexId) += *matrix * double{weight.mWeight};
  }
  const glm::dvec3 oldOrigin = shape.origin;
  for (std::size_t i = 0; i < blends.size(); ++i) {
    const glm::dmat4 blend = blends[i][3][3] > 0 ? blends[i] / blends[i][3][3] : unbound;
    const glm::dvec3 position = blend * glm::dvec4(oldOrigin + glm::dvec3(shape.positions[i]), 1);
    if (i == 0 && std::isfinite(glm::length(position))) shape.origin = position;
    shape.positions[i] = position - shape.origin;
    if (!shape.normals.empty())
      shape.normals[i] = glm::normalize(glm::dvec3(shape.normals[i]) * glm::inverse(glm::dmat3(blend)));
  }
}

std::uint32_t addShape(protocol::Shape shape, protocol::Scene& scene) {
  dropPointsAndLines(shape);
  if (!shape.corners.empty()) weld(shape);
  scene.shapes.push_back(shape.corners.empty() ? protocol::Shape() : std::move(shape));
  return scene.shapes.size() - 1;
}

}  // namespace ssao::helper
