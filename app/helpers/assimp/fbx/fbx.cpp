#include "helpers/assimp/fbx/fbx.h"

#include <algorithm>

#include "core/base/text.h"
#include "helpers/assimp/fbx/deformers.h"
#include "helpers/assimp/fbx/materials.h"
#include "helpers/assimp/fbx/meshes.h"
#include "helpers/assimp/fbx/nodes.h"
#include "helpers/assimp/fbx/rig_builder.h"
#include "helpers/assimp/shapes.h"

namespace ssao::helper::fbx {
namespace {

/// Returns the meshes of a node. In version 6, the node is its own mesh.
std::vector<const Object*> findMeshes(const Object& model) {
  return model.record["Vertices"].exists() ? std::vector{&model} : model.sources("Geometry", "Mesh");
}

bool isCurvedSurface(const Object& model) {
  const auto isCurved = [](const Object* object) {
    return object->subtype == "NurbsSurface" || object->subtype == "Nurb" ||
           object->subtype == "TrimNurbsSurface" || object->subtype == "Patch";
  };
  return isCurved(&model) || std::ranges::any_of(model.sources("Geometry"), isCurved);
}

Features detectFeatures(const Object& object) {
  const std::string_view subtype = object.subtype;
  if (object.type() == "Deformer")
    return subtype == "Skin" ? kSkins : subtype == "BlendShape" ? kMorphTargets : Features{};
  if (object.type() == "AnimationCurve") return kAnimations;
  // Version 6 lists the editor's own views as cameras.
  if (object.type() == "Model" && subtype == "Camera" && !object.name.starts_with("Producer "))
    return kCameras;
  if (object.type() == "Model" && subtype == "Light") return kLights;
  Features features = 0;
  for (const Object::Connection& connection : object.connections) {
    const std::string slot = asciiLower(connection.property);
    const auto slotContains = [&](std::string_view word) { return slot.find(word) != std::string::npos; };
    if (object.type() != "Material") break;
    if (slotContains("normal") || slotContains("bump")) features |= kNormalMaps;
    if (std::ranges::any_of(std::array{"specular", "shininess", "rough", "metal", "reflection", "displace"},
                            slotContains))
      features |= kOtherMaps;
  }
  return features;
}

/// Collects the nodes, decodes the visible meshes, and builds the scene.
class Reader {
 public:
  explicit Reader(std::string_view bytes)
      : document_(bytes), nodes_(collectNodes(document_)), materials_(document_, scene_) {
    for (const SceneNode& node : nodes_) worldTransforms_.emplace(node.model, node.world);
  }

  protocol::Scene run(std::optional<std::string_view> wantedClip) && {
    const AxisConversion axes = readAxisConversion(document_);
    scene_.up = axes.up;
    scene_.exporter = std::string(document_.creator()) + " (FBX)";
    // If every mesh is hidden, show them all: the model was still exported to be seen.
    if (std::ranges::none_of(nodes_, [](const SceneNode& node) {
          return node.isVisible && !findMeshes(*node.model).empty();
        })) {
      for (SceneNode& node : nodes_) node.isVisible = true;
    }
    const std::vector<Clip> clips = findClips(document_);
    for (const Clip& clip : clips) scene_.clips.push_back(clip.info);
    const std::optional<std::size_t> played = wantedClip ? findClip(scene_.clips, *wantedClip) : std::nullopt;
    if (played) rig_.emplace(document_, nodes_, axes.toScene, scene_);
    const auto isVertexCache = [](const Object& object) { return object.subtype == "VertexCacheDeformer"; };
    if (wantedClip && std::ranges::any_of(document_.objects(), isVertexCache))
      scene_.warnings.emplace_back("its vertex caches are not played");
    readVisibleMeshes();
    for (const Object& object : document_.objects()) scene_.features |= detectFeatures(object);
    for (const auto& [geometry, mesh] : meshes_) {
      if (mesh.uvSets.size() > 1) scene_.features |= kExtraUvSets;
    }
    // Version 6 stores its animation keys in takes, and not among the objects.
    if (document_.hasTakeWithKeys()) scene_.features |= kAnimations;
    std::size_t curved = 0;
    for (const SceneNode& node : nodes_) {
      protocol::Node& out = scene_.nodes.emplace_back(
          protocol::Node{node.model->name, node.parent, axes.toScene * node.world * node.geometric});
      if (!node.isVisible) continue;
      curved += isCurvedSurface(*node.model) ? 1 : 0;
      const std::vector<const Object*> geometries = findMeshes(*node.model);
      const bool isSkinned = std::ranges::any_of(
          geometries, [&](const Object* geometry) { return !meshes_.at(geometry).clusters.empty(); });
      if (isSkinned) out.transform = axes.toScene;
      for (const Object* geometry : geometries)
        addShapeInstances(node, *geometry, isSkinned && !rig_, out.instances);
    }
    if (rig_) rig_->addCurves(clips[played.value_or(0)]);
    if (curved > 0)
      scene_.warnings.push_back(formatCount(curved, "NURBS surface") +
                                " cannot be drawn; convert NURBS to polygons before exporting");
    return std::move(scene_);
  }

 private:
  void readVisibleMeshes() {
    for (const SceneNode& node : nodes_) {
      for (const Object* geometry : findMeshes(*node.model)) {
        if (node.isVisible && !meshes_.contains(geometry))
          meshes_.emplace(geometry, readMesh(*geometry, rig_.has_value()));
      }
    }
  }

  void addShapeInstances(const SceneNode& node, const Object& geometry, bool isSkinned,
                         std::vector<protocol::ShapeInstance>& instances) {
    const Mesh& mesh = meshes_.at(&geometry);
    const std::uint32_t binding = rig_ ? rig_->bind(node, geometry, mesh) : 0;
    const std::vector<const Object*> materials = node.model->sources("Material");
    const std::vector<const Object*> textures = node.model->sources("Texture");
    const std::vector<glm::dmat4> skinMatrices = sumClusterMatrices(
        mesh.clusters, isSkinned ? mesh.controlPoints.size() : 0, worldTransforms_, node.geometric);
    for (const Submesh& submesh : mesh.submeshes) {
      const MaterialTable::Entry material = materials_.findOrAdd(
          materials.empty() ? nullptr
                            : materials[submesh.material < std::ssize(materials) ? submesh.material : 0],
          submesh.texture >= 0 && submesh.texture < std::ssize(textures) ? textures[submesh.texture]
                                                                         : nullptr);
      const auto named = std::ranges::find(mesh.uvSets, material.uvSet, &LayerElement::name);
      const std::size_t uvSet = named != mesh.uvSets.end() ? named - mesh.uvSets.begin() : 0;
      const auto [shared, isNew] = shapes_.try_emplace({&submesh, uvSet, isSkinned ? &node : nullptr});
      if (isNew) {
        protocol::Shape shape = convertSubmesh(mesh, submesh, uvSet);
        const auto skinMatrix = [&](std::size_t vertex) {
          return skinMatrices[submesh.corners[vertex].controlPoint];
        };
        if (isSkinned) applySkinning(skinMatrix, node.world * node.geometric, shape);
        if (rig_ && scene_.rig.bindings[binding].deformers != kUnbound) {
          for (const Corner& corner : submesh.corners) shape.controlPoints.push_back(corner.controlPoint);
        }
        shared->second = addShape(std::move(shape), scene_);
      }
      instances.push_back({shared->second, material.index, binding});
    }
  }

  Document document_;
  std::vector<SceneNode> nodes_;
  WorldTransforms worldTransforms_ = {{&document_.root(), glm::dmat4(1)}};
  protocol::Scene scene_;
  MaterialTable materials_;
  std::optional<RigBuilder> rig_;  ///< Set if a clip is to be played.
  std::map<const Object*, Mesh> meshes_;
  std::map<std::tuple<const Submesh*, std::size_t, const SceneNode*>, std::uint32_t> shapes_;
};

}  // namespace

protocol::Scene read(std::string_view bytes, std::optional<std::string_view> clip) {
  return Reader(bytes).run(clip);
}

}  // namespace ssao::helper::fbx
