#include "helpers/assimp/collada/import.h"

#include <assimp/config.h>
#include <assimp/scene.h>

#include <algorithm>

#include "helpers/assimp/shapes.h"
#include "helpers/serve.h"

namespace ssao::helper::collada {
namespace {

glm::vec3 toVec3(const aiVector3D& given) {
  return {given.x, given.y, given.z};
}

template <typename Given, typename Convert>
auto convertArray(const Given* values, std::size_t count, const Convert& convert) {
  std::vector<decltype(convert(*values))> result(values != nullptr ? count : 0);
  std::transform(values, values + result.size(), result.begin(), convert);
  return result;
}

}  // namespace

AssimpImport::AssimpImport(const std::string& bytes) {
  importer_.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  const aiScene* scene = importer_.ReadFileFromMemory(bytes.data(), bytes.size(), 0, "dae");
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
  if (wanted.colours)
    shape.colours = convertArray(mesh.mColors[0], count, [](const aiColor4D& colour) {
      return packColour({colour.r, colour.g, colour.b});
    });
  if (wanted.uvSet)
    shape.texcoords = convertArray(mesh.mTextureCoords[*wanted.uvSet], count,
                                   [](const aiVector3D& uv) { return glm::vec2(uv.x, uv.y); });
  dropBlankColours(shape);
  for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
    shape.faceSizes.push_back(face.mNumIndices);
    shape.corners.insert(shape.corners.end(), face.mIndices, face.mIndices + face.mNumIndices);
  }
  return shape;
}

std::vector<glm::dmat4> sumBoneMatrices(const aiMesh& mesh, const BoneMatrixLookup& boneMatrix) {
  std::vector<glm::dmat4> sums(mesh.mNumVertices, glm::dmat4(0));
  for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
    const auto matrix = boneMatrix(*bone);
    if (!matrix) continue;
    for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights))
      sums.at(weight.mVertexId) += *matrix * double{weight.mWeight};
  }
  return sums;
}

}  // namespace ssao::helper::collada
