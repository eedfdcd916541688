#include "helpers/assimp/fbx/fbx.h"

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "core/base/text.h"
#include "helpers/assimp/fbx/materials.h"
#include "helpers/assimp/fbx/meshes.h"
#include "helpers/assimp/fbx/nodes.h"
#include "helpers/assimp/import.h"

namespace ssao::helper::fbx {
namespace {

/// In version 6 a node holds its mesh itself.
std::vector<const Object*> meshesOf(const Object& model) {
  return model.record["Vertices"].exists() ? std::vector{&model} : model.sources("Geometry", "Mesh");
}

bool isCurvedSurface(const Object& model) {
  const auto isCurved = [](const Object* object) {
    return object->subkind == "NurbsSurface" || object->subkind == "Nurb" ||
           object->subkind == "TrimNurbsSurface" || object->subkind == "Patch";
  };
  return isCurved(&model) || std::ranges::any_of(model.sources("Geometry"), isCurved);
}

Features featuresOf(const Object& object) {
  const std::string_view subkind = object.subkind;
  if (object.kind() == "Deformer")
    return subkind == "Skin" ? kSkins : subkind == "BlendShape" ? kMorphTargets : Features{};
  if (object.kind() == "AnimationCurve") return kAnimations;
  // Version 6 lists the editor's own views as cameras.
  if (object.kind() == "Model" && subkind == "Camera" && !object.name.starts_with("Producer "))
    return kCameras;
  if (object.kind() == "Model" && subkind == "Light") return kLights;
  Features features = 0;
  for (const Object::Link& link : object.links) {
    const std::string slot = asciiLower(link.property);
    const auto names = [&](std::string_view word) { return slot.find(word) != std::string::npos; };
    if (object.kind() != "Material") break;
    if (names("normal") || names("bump")) features |= kNormalMaps;
    if (std::ranges::any_of(std::array{"specular", "shininess", "rough", "metal", "reflection", "displace"},
                            names))
      features |= kOtherMaps;
  }
  return features;
}

class Reader {
 public:
  explicit Reader(std::string_view bytes)
      : document_(bytes), nodes_(placeNodes(document_)), materials_(document_, scene_) {
    for (const PlacedNode& node : nodes_) worlds_.emplace(node.model, node.world);
  }

  handover::Scene run() && {
    const Axes axes = axesOf(document_);
    scene_.up = axes.up;
    scene_.exporter = std::string(document_.creator()) + " (FBX)";
    // An artist who hid all of it has still exported it to be seen.
    if (std::ranges::none_of(nodes_, [](const PlacedNode& node) {
          return node.isVisible && !meshesOf(*node.model).empty();
        })) {
      for (PlacedNode& node : nodes_) node.isVisible = true;
    }
    importMeshes();
    for (const Object& object : document_.objects()) scene_.features |= featuresOf(object);
    for (const auto& [geometry, mesh] : meshes_) {
      if (mesh.notes.uvSets.size() > 1) scene_.features |= kFurtherUvSets;
    }
    // Version 6 keeps its keys in takes, and not among the objects.
    if (document_.hasTakeWithKeys()) scene_.features |= kAnimations;
    std::size_t curved = 0;
    for (const PlacedNode& node : nodes_) {
      handover::Node& out = scene_.nodes.emplace_back(
          handover::Node{node.model->name, node.parent, axes.toScene * node.world * node.geometric});
      if (!node.isVisible) continue;
      curved += isCurvedSurface(*node.model) ? 1 : 0;
      const std::vector<const Object*> geometries = meshesOf(*node.model);
      const bool isPosed = std::ranges::any_of(
          geometries, [&](const Object* geometry) { return !meshes_.at(geometry).notes.clusters.empty(); });
      if (isPosed) out.place = axes.toScene;
      for (const Object* geometry : geometries) addUses(node, meshes_.at(geometry), isPosed, out.uses);
    }
    if (curved > 0)
      scene_.warnings.push_back(counted(curved, "NURBS surface") +
                                " cannot be drawn; convert to polygons before the export");
    return std::move(scene_);
  }

 private:
  struct Mesh {
    std::size_t number = 0;
    MeshNotes notes;
  };

  void importMeshes() {
    MeshWriter writer;
    for (const PlacedNode& node : nodes_) {
      for (const Object* geometry : meshesOf(*node.model)) {
        if (node.isVisible && !meshes_.contains(geometry))
          meshes_.emplace(geometry, Mesh{meshes_.size(), writer.add(*geometry, meshes_.size())});
      }
    }
    import_.emplace(std::move(writer).finish(), "fbx");
  }

  /// A cluster's Transform leads from the mesh's node to the bone, as they were bound.
  [[nodiscard]] std::optional<glm::dmat4> poseOf(const Object& cluster, const glm::dmat4& geometric) const {
    const std::vector<const Object*> bones = cluster.sources("Model");
    const std::vector<double> binding = cluster.record["Transform"].numbers();
    if (bones.empty() || !worlds_.contains(bones[0]) || binding.size() != 16) return std::nullopt;
    return worlds_.at(bones[0]) * glm::make_mat4(binding.data()) * geometric;
  }

  void addUses(const PlacedNode& node, const Mesh& mesh, bool isPosed, std::vector<handover::Use>& uses) {
    const MeshNotes& notes = mesh.notes;
    const std::vector<const Object*> materials = node.model->sources("Material");
    const std::vector<const Object*> textures = node.model->sources("Texture");
    for (const Piece& piece : import_->piecesOf(mesh.number)) {
      const MeshNotes::Slot slot = notes.slots.at(piece.slot);
      const Materials::Entry material = materials_.find(
          materials.empty() ? nullptr : materials[slot.material < std::ssize(materials) ? slot.material : 0],
          slot.texture >= 0 && slot.texture < std::ssize(textures) ? textures[slot.texture] : nullptr);
      const auto named = std::ranges::find(notes.uvSets, material.uvSet);
      const unsigned uvSet = named != notes.uvSets.end() ? named - notes.uvSets.begin() : 0;
      const auto [shared, isNew] = shapes_.try_emplace({piece.mesh, uvSet, isPosed ? &node : nullptr});
      if (isNew) {
        handover::Shape shape = shapeOf(*piece.mesh, {.uvSet = uvSet});
        shape.origin = notes.origin;
        const Pose pose = [&](const aiBone& bone) {
          return poseOf(*notes.clusters.at(numberOfName(bone.mName)), node.geometric);
        };
        if (isPosed) skin(*piece.mesh, pose, node.world * node.geometric, shape);
        shared->second = addShape(std::move(shape), scene_);
      }
      uses.push_back({shared->second, material.index});
    }
  }

  Document document_;
  std::vector<PlacedNode> nodes_;
  std::map<const Object*, glm::dmat4> worlds_ = {{&document_.root(), glm::dmat4(1)}};
  handover::Scene scene_;
  Materials materials_;
  std::map<const Object*, Mesh> meshes_;
  std::optional<Import> import_;
  std::map<std::tuple<const aiMesh*, unsigned, const PlacedNode*>, std::uint32_t> shapes_;
};

}  // namespace

handover::Scene read(std::string_view bytes) {
  return Reader(bytes).run();
}

}  // namespace ssao::helper::fbx
