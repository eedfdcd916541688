#include "helpers/assimp/collada/collada.h"

#include <fmt/format.h>

#include <algorithm>
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "core/base/text.h"
#include "core/settings/values.h"
#include "helpers/assimp/collada/loops.h"
#include "helpers/assimp/collada/materials.h"
#include "helpers/assimp/collada/meshes.h"
#include "helpers/assimp/shapes.h"
#include "helpers/serve.h"

namespace ssao::helper::collada {
namespace {

using protocol::kNone;

/// Returns the matrix of a transform element, such as <translate>, or the identity for any other element.
glm::dmat4 parseTransform(Element element) {
  const glm::dmat4 identity(1);
  const std::string_view kind = tagName(element);
  const std::vector<double> n = parseNumbers(element.child_value());
  const auto vector = [&](std::size_t first) { return glm::make_vec3(&n[first]); };
  if (kind.ends_with("matrix") && n.size() >= 16) return glm::transpose(glm::make_mat4(n.data()));
  if (kind == "translate" && n.size() >= 3) return glm::translate(identity, vector(0));
  if (kind == "scale" && n.size() >= 3) return glm::scale(identity, vector(0));
  if (kind == "rotate" && n.size() >= 4 && vector(0) != glm::dvec3(0))
    return glm::rotate(identity, glm::radians(n[3]), vector(0));
  if (kind == "lookat" && n.size() >= 9) return glm::inverse(glm::lookAt(vector(0), vector(3), vector(6)));
  if (kind == "skew" && n.size() >= 7)
    return glm::dmat3(1) + std::tan(glm::radians(n[0])) *
                               glm::outerProduct(glm::normalize(vector(4)), glm::normalize(vector(1)));
  return identity;
}

/// Returns the <instance_material> that binds a material to `symbol` in an instance of a geometry.
Element findMaterialBinding(Element instance, std::string_view symbol) {
  const Element all = instance.child("bind_material").child("technique_common");
  const Element named =
      all.find_child([&](Element binding) { return attribute(binding, "symbol") == symbol; });
  // If there is only one binding, it is meant even if its symbol differs.
  const bool isOnly = all.first_child() == all.last_child() && !symbol.empty();
  return named || !isOnly ? named : all.first_child();
}

/// Walks the node hierarchy, has Assimp decode the meshes that the nodes use, and builds the scene.
class Reader {
 public:
  explicit Reader(std::string_view text)
      : document_(text), materials_(document_, scene_), writer_(document_) {}

  protocol::Scene run() && {
    const Element asset = document_.root().child("asset");
    scene_.exporter = std::string(findDescendant(asset, "authoring_tool").child_value()) + " (COLLADA)";
    const std::string_view up = asset.child_value("up_axis");
    scene_.up = up.empty() ? kNone : up == "X_UP" ? 0 : up == "Z_UP" ? 2 : 1;
    const std::vector<double> unit = parseNumbers(attribute(asset.child("unit"), "meter"));
    toScene_ = glm::dmat3(!unit.empty() && unit[0] > 0 ? unit[0] : 1);

    Element visualScene = document_.find(
        "visual_scene", attribute(document_.root().child("scene").child("instance_visual_scene"), "url"));
    if (!visualScene) visualScene = findDescendant(document_.root(), "visual_scene");
    scene_.nodes.reserve(countNodes(visualScene, 0));
    addChildren(visualScene, kNone);
    listFeatures();
    if (!visualScene) addLooseGeometries();
    if (missing_ > 0)
      scene_.warnings.push_back(fmt::format("it lacks {} that it refers to, such as '{}'",
                                            formatCount(missing_, "part"), firstMissing_));
    if (instances_.empty()) return std::move(scene_);
    AssimpImport import(std::move(writer_).finish());
    for (const Instance& instance : instances_) addShapeInstances(instance, import);
    return std::move(scene_);
  }

 private:
  struct Mesh {
    std::size_t number = 0;
    std::vector<Primitive> primitives;
  };

  struct Instance {
    Element element;  ///< The <instance_geometry> or <instance_controller>.
    Element skin;     ///< Null if the mesh is not skinned.
    const Mesh* mesh;
    std::uint32_t node;
  };

  std::uint32_t addNode(std::string name, std::uint32_t parent, const glm::dmat4& transform,
                        Element element) {
    scene_.nodes.push_back({std::move(name), parent, transform});
    elements_.push_back(element);
    return scene_.nodes.size() - 1;
  }

  void addNode(Element node, std::uint32_t parent) {
    const auto [local, isNew] = localTransforms_.try_emplace(node, 1);
    for (const Element child : isNew ? node : Element()) local->second *= parseTransform(child);
    const glm::dmat4 transform =
        (parent == kNone ? toScene_ : scene_.nodes[parent].transform) * local->second;
    addChildren(node, addNode(node.attribute("name").as_string(node.attribute("id").value()), parent,
                              transform, node));
  }

  /// Counts the nodes below an element, with every instance expanded, before any node is created. Throws
  /// InputError if they form a cycle or exceed the limit.
  std::size_t countNodes(Element owner, int depth) {
    constexpr int kMaxDepth = 1000;
    if (const auto known = nodeCounts_.find(owner); known != nodeCounts_.end()) return known->second;
    if (depth > kMaxDepth) throw InputError("its nodes contain each other in a cycle");
    std::size_t count = 0;
    for (const Element child : owner) {
      const Element node =
          tagName(child) == "instance_node" ? document_.find("node", attribute(child, "url")) : child;
      if (tagName(node) == "node") count += 1 + countNodes(node, depth + 1);
      if (count > kMaxInstances)
        throw InputError(fmt::format("it has more than the limit of {} instances", kMaxInstances));
    }
    return nodeCounts_[owner] = count;
  }

  void addChildren(Element owner, std::uint32_t index) {
    for (const Element child : owner) {
      const std::string_view kind = tagName(child);
      if (kind == "node") addNode(child, index);
      if (kind == "instance_node") {
        const Element node = resolveReference("node", attribute(child, "url"));
        if (node) addNode(node, index);
      }
      if (index != kNone && (kind == "instance_geometry" || kind == "instance_controller"))
        addInstance(child, attribute(child, "url"), index);
    }
  }

  void listFeatures() {
    for (const auto& [kind, feature] : {std::pair{"skin", kSkins},
                                        {"morph", kMorphTargets},
                                        {"channel", kAnimations},
                                        {"instance_camera", kCameras},
                                        {"instance_light", kLights}}) {
      if (findDescendant(document_.root(), kind)) scene_.features |= feature;
    }
  }

  /// Adds a node for each geometry, for a file that is a library of meshes and has no scene.
  void addLooseGeometries() {
    for (const Element geometry : document_.root().child("library_geometries").children("geometry"))
      addInstance({}, attribute(geometry, "id"),
                  addNode(geometry.attribute("name").value(), kNone, toScene_, {}));
  }

  /// Finds an element by its URL, and counts it for a warning if it is missing.
  Element resolveReference(std::string_view kind, std::string_view url) {
    const Element found = document_.find(kind, url);
    if (!found && missing_++ == 0) firstMissing_ = url;
    return found;
  }

  MaterialTable::Entry resolveMaterial(Element instance, std::string_view symbol) {
    const Element binding = findMaterialBinding(instance, symbol);
    return materials_.findOrAdd(document_.find("material", binding ? attribute(binding, "target") : symbol));
  }

  void addInstance(Element element, std::string_view url, std::uint32_t node) {
    // Follow the controllers down to the geometry. A skin may be applied to a morph, which counts as its base
    // mesh.
    Element skin;
    for (int step = 0; step < 4 && !document_.find("geometry", url) && document_.find("controller", url);
         ++step) {
      const Element controller = document_.find("controller", url);
      if (!skin) skin = controller.child("skin");
      url = attribute(controller.child(controller.child("skin") ? "skin" : "morph"), "source");
    }
    if (!skin.child("vertex_weights").child("v").text()) skin = {};
    const Element geometry = resolveReference("geometry", url);
    const auto [entry, isNew] = meshes_.try_emplace({geometry, skin}, Mesh{meshes_.size(), {}});
    const auto uvSets = [&](std::string_view symbol) {
      const std::string semantic(resolveMaterial(element, symbol).uvSet);
      return attribute(findMaterialBinding(element, symbol)
                           .find_child_by_attribute("bind_vertex_input", "semantic", semantic.c_str()),
                       "input_set");
    };
    if (isNew) entry->second.primitives = writer_.add(geometry, skin, uvSets, entry->second.number);
    if (!entry->second.primitives.empty()) instances_.push_back({element, skin, &entry->second, node});
  }

  /// Returns the scene transform of a joint's node. `name` is the sid of a node below one of the instance's
  /// skeletons, or else the sid, id or name of any node.
  [[nodiscard]] std::optional<glm::dmat4> findJointTransform(Element instance, std::string_view name) const {
    std::vector<Element> roots;
    for (const Element skeleton : instance.children("skeleton"))
      roots.push_back(document_.find("node", skeleton.child_value()));
    const auto isInSkeleton = [&](Element node) {
      while (node && std::ranges::count(roots, node) == 0) node = node.parent();
      return !node.empty();
    };
    auto found = std::ranges::find_if(
        elements_, [&](Element node) { return attribute(node, "sid") == name && isInSkeleton(node); });
    for (const char* key : {"sid", "id", "name"}) {
      if (found == elements_.end())
        found = std::ranges::find(elements_, name, [&](Element node) { return attribute(node, key); });
    }
    return found != elements_.end() ? std::optional(scene_.nodes[found - elements_.begin()].transform)
                                    : std::nullopt;
  }

  void poseSkin(const Instance& instance, const aiMesh& mesh, protocol::Shape& shape) const {
    const std::vector<Joint> joints = readJoints(document_, instance.skin);
    const glm::dmat4 bindShape = parseTransform(instance.skin.child("bind_shape_matrix"));
    const BoneMatrixLookup boneMatrix = [&](const aiBone& bone) {
      const std::size_t joint = decodeNumberFromName(bone.mName);
      if (joint >= joints.size()) return std::optional(toScene_ * bindShape);
      const auto transform = findJointTransform(instance.element, joints[joint].name);
      return transform ? std::optional(*transform * joints[joint].inverseBindMatrix * bindShape)
                       : std::nullopt;
    };
    const std::vector<glm::dmat4> sums = sumBoneMatrices(mesh, boneMatrix);
    applySkinning([&](std::size_t vertex) { return sums.at(vertex); }, toScene_ * bindShape, shape);
  }

  void addShapeInstances(const Instance& instance, AssimpImport& import) {
    // The joints alone position a skinned mesh, so it gets a child node with the identity transform.
    const std::uint32_t node = instance.skin ? addNode("", instance.node, glm::dmat4(1), {}) : instance.node;
    for (const Submesh& submesh : import.submeshes(instance.mesh->number)) {
      const Primitive& primitive = instance.mesh->primitives.at(submesh.materialSlot);
      const auto [shared, isNew] =
          shapes_.try_emplace({submesh.mesh, instance.skin ? instance.element : Element()});
      if (isNew) {
        protocol::Shape shape = convertMesh(*submesh.mesh, primitive.attributes);
        if (primitive.hasFans) splitFans(shape);
        if (!primitive.isHole.empty()) bridgeHoles(primitive.isHole, shape);
        if (instance.skin) poseSkin(instance, *submesh.mesh, shape);
        shared->second = addShape(std::move(shape), scene_);
      }
      scene_.nodes[node].instances.push_back(
          {shared->second, resolveMaterial(instance.element, primitive.symbol).index});
    }
  }

  Document document_;
  protocol::Scene scene_;
  MaterialTable materials_;
  MeshWriter writer_;
  glm::dmat4 toScene_{1};
  std::vector<Element> elements_;  ///< The element of each node of the scene.
  std::map<Element, glm::dmat4> localTransforms_;
  std::map<Element, std::size_t> nodeCounts_;
  std::map<std::pair<Element, Element>, Mesh> meshes_;  ///< Keyed by geometry and skin.
  std::vector<Instance> instances_;
  /// A skinned mesh has a shape for each instance.
  std::map<std::pair<const aiMesh*, Element>, std::uint32_t> shapes_;
  std::size_t missing_ = 0;
  std::string firstMissing_;
};

}  // namespace

protocol::Scene read(std::string_view text) {
  return Reader(text).run();
}

}  // namespace ssao::helper::collada
