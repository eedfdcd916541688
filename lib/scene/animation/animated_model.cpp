#include "scene/animation/animated_model.h"

#include <map>

#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "scene/analysis/up_axis.h"
#include "scene/animation/pose.h"
#include "scene/geometry/outer_points.h"
#include "scene/model/deformable_mesh.h"
#include "scene/model/submesh.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Returns the pose in which the meshes are built. It is the rest pose, but with every animated scale at its
/// largest, because many clips hide a part by scaling it to nothing.
RigPose chooseReferencePose(const Rig& rig) {
  std::vector<RigNode> nodes = rig.nodes;
  for (const Curve& curve : rig.curves) {
    if (curve.property != Curve::Property::Scale) continue;
    const double largest =
        std::ranges::max(curve.keys, {}, [](const Keyframe& key) { return std::abs(key.value); }).value;
    if (largest != 0) nodes[curve.target].scale[static_cast<int>(curve.component)] = largest;
  }
  return computePose(nodes, rig.morphWeights);
}

/// Returns whether a curve moves each node, or one of its ancestors.
std::vector<bool> findMovingNodes(const Rig& rig) {
  std::vector<bool> moves(rig.nodes.size());
  for (const Curve& curve : rig.curves) {
    if (curve.property != Curve::Property::MorphWeight) moves[curve.target] = true;
  }
  for (std::size_t i = 0; i < moves.size(); ++i)
    moves[i] = moves[i] || (rig.nodes[i].parent != kUnbound && moves[rig.nodes[i].parent]);
  return moves;
}

/// Returns the times at which the extent of a clip is measured: even steps, and the keyframes if they are
/// few.
std::vector<double> chooseSampleTimes(const Rig& rig, std::size_t pointCount) {
  constexpr double kSamplesPerSecond = 30;
  constexpr double kFewestSamples = 32;
  constexpr double kPointBudget = 1e7;
  const double most = std::clamp(kPointBudget / static_cast<double>(pointCount + rig.nodes.size() * 50),
                                 kFewestSamples, 1024.0);
  const auto tidy = [](std::vector<double>& times) {
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
  };
  std::vector<double> times;
  for (const Curve& curve : rig.curves) {
    for (const Keyframe& key : curve.keys) times.push_back(std::clamp(key.time, 0.0, rig.duration));
  }
  tidy(times);
  if (static_cast<double>(times.size()) > most) times.clear();
  const auto steps =
      static_cast<int>(std::clamp(std::round(rig.duration * kSamplesPerSecond), kFewestSamples, most));
  for (int i = 0; i <= steps; ++i) times.push_back(rig.duration * i / steps);
  tidy(times);
  return times;
}

std::string hashMotion(const std::string& geometryHash, const Rig& rig, std::span<const glm::dvec3> extent) {
  std::vector<double> numbers;
  for (const Curve& curve : rig.curves) {
    numbers.push_back(curve.target);
    for (const Keyframe& key : curve.keys)
      numbers.insert(numbers.end(),
                     {key.time, key.value, static_cast<double>(key.interpolation), key.slope, key.nextSlope});
  }
  Hash hash;
  hash.add(geometryHash).add(numbers);
  // The extent follows the pivots and the joints. It is rounded, since its last bits depend on the maths
  // library.
  Aabb box;
  for (const glm::dvec3& point : extent) box.add(point);
  hash.add(std::array{glm::ivec3(box.extent() / box.diagonal() * 1000.0)});
  for (const Deformers& deformers : rig.deformers) {
    hash.add(deformers.weights);
    for (const MorphChannel& channel : deformers.channels) {
      for (const MorphTarget& target : channel.targets) hash.add(target.offsets);
    }
  }
  return hash.hex();
}

/// Points that the camera must frame, and points that are only scenery.
using PointsByRole = std::array<std::vector<glm::dvec3>, 2>;
constexpr std::size_t kFramed = 0;
constexpr std::size_t kScenery = 1;

class RigPlayback final : public Playback {
 public:
  RigPlayback(Asset asset, LoadSettings settings, TextureCache* textures)
      : rig_(asset.rig), reference_(chooseReferencePose(*rig_)) {
    duration = rig_->duration;
    listPlacements(asset);
    // One mesh is built and then split, so that materials, scenery and coplanar faces are judged as in a
    // still picture.
    applyPose(reference_, asset);
    for (Shape& shape : asset.shapes) shape.uvSets.clear();
    std::erase_if(asset.conditionalWarnings,
                  [](const ConditionalWarning& one) { return one.use == ConditionalWarning::Use::Baking; });
    settings.use.geometry = GeometryDetail::WithSource;
    const std::string name = asset.name;
    const std::shared_ptr<const Model> whole = buildStaticModel(std::move(asset), settings, textures);
    split(*whole, settings.normals);
    measureExtent();
    try {
      describeClip(*whole);
    } catch (const FileError& error) {
      throwUnusableModel(name, std::string("in its animation, ") + error.what());
    }
  }

  [[nodiscard]] std::shared_ptr<const Model> frameAt(double time) const override {
    const RigPose pose = computePose(*rig_, time);
    auto frame = std::make_shared<Model>(common_);
    frame->playback = shared_from_this();
    poseCamerasAndLights(*rig_, pose, *frame);
    if (deformable_) {
      Buffer<glm::dvec3> positions(deformedVertexCount_);
      Buffer<glm::vec3> normals(deformedVertexCount_);
      deformAll(pose, positions, normals);
      for (glm::dvec3& position : positions) {
        if (std::isnan(position.x)) position = common_.placement.centre;
      }
      frame->addInstance({.mesh = deformable_->deform(positions, normals, common_.placement)});
    }
    for (const RigidPart& part : rigidParts_) {
      const glm::dmat4 transform = common_.placement.fileToModel() * part.motion(pose) * meshToFile_;
      // A part that is scaled to nothing is hidden.
      if (!isInvertible(transform) || std::abs(glm::determinant(transform)) <= 1e-25) continue;
      MeshInstance instance = {.mesh = part.mesh};
      instance.setTransform(transform);
      frame->addInstance(std::move(instance));
    }
    if (frame->instances.empty()) frame->addPlaceholder({.mesh = rigidParts_[0].mesh});
    return frame;
  }

 private:
  /// The triangles that one node carries, or all those that never move.
  struct RigidPart {
    std::uint32_t node;
    glm::dmat4 fromReference;  ///< From the scene in the reference pose to the node.
    std::shared_ptr<const Mesh> mesh = {};
    PointsByRole outerPoints = {};

    [[nodiscard]] glm::dmat4 motion(const RigPose& pose) const {
      return node == kUnbound ? glm::dmat4(1) : pose.toScene[node] * fromReference;
    }
  };

  struct DeformedShape {
    Shape shape;
    std::uint32_t binding;
    std::size_t firstVertex;  ///< Among the vertices of all deformed shapes.
  };

  /// Where the vertices of a placement are, in the flattened model and afterwards.
  struct VertexRun {
    std::size_t firstInModel;
    std::size_t part;  ///< An index into `rigidParts_`, or kDeformed.
    std::size_t firstDeformed;
  };
  static constexpr std::size_t kDeformed = SIZE_MAX;

  void listPlacements(const Asset& asset) {
    const std::vector<bool> moves = findMovingNodes(*rig_);
    std::map<std::uint32_t, std::size_t> partOfNode;
    std::size_t first = 0;
    for (const ShapePlacement& placement : asset.placements) {
      const ShapeBinding& binding = rig_->bindings[placement.binding];
      const Shape& shape = asset.shapes[placement.shape];
      VertexRun& run = runs_.emplace_back(VertexRun{first, kDeformed, deformedVertexCount_});
      first += shape.positions.size();
      if (binding.deformers != kUnbound) {
        Shape& kept =
            deformedShapes_.emplace_back(DeformedShape{{}, placement.binding, deformedVertexCount_}).shape;
        std::tie(kept.positions, kept.normals, kept.controlPoints) =
            std::tie(shape.positions, shape.normals, shape.controlPoints);
        deformedVertexCount_ += shape.positions.size();
        continue;
      }
      const std::uint32_t node = binding.node != kUnbound && moves[binding.node] ? binding.node : kUnbound;
      const auto [entry, isNew] = partOfNode.try_emplace(node, rigidParts_.size());
      if (isNew)
        rigidParts_.push_back(
            {node, node == kUnbound ? glm::dmat4(1) : glm::inverse(reference_.toScene[node])});
      run.part = entry->second;
    }
  }

  /// Divides the flattened model into a mesh for each rigid part, and one for all the deformed shapes.
  void split(const Model& whole, Normals normals) {
    const SourceGeometry& source = whole.source;
    const auto runOf = [&](std::uint32_t vertex) -> const VertexRun& {
      return *std::prev(std::ranges::upper_bound(runs_, vertex, {}, &VertexRun::firstInModel));
    };
    const auto roleOf = [&](const glm::dvec3& position) {
      return whole.placement.contains(position) ? kFramed : kScenery;
    };
    std::vector<std::vector<std::uint32_t>> triangles(rigidParts_.size());
    SubmeshBuilder builder(whole.mesh());
    std::vector<std::uint32_t> cornerVertices;
    std::vector<bool> isListed(deformedVertexCount_);
    for (std::uint32_t triangle = 0; triangle < whole.triangleCount; ++triangle) {
      const VertexRun& run = runOf(source.vertices[std::size_t{3} * triangle]);
      if (run.part != kDeformed) {
        triangles[run.part].push_back(triangle);
        continue;
      }
      builder.copyTriangle(triangle);
      for (const std::uint32_t vertex : std::span(source.vertices).subspan(std::size_t{3} * triangle, 3)) {
        const std::uint32_t deformed =
            cornerVertices.emplace_back(vertex - run.firstInModel + run.firstDeformed);
        if (!isListed[deformed]) deformedByRole_[roleOf(source.positions[vertex])].push_back(deformed);
        isListed[deformed] = true;
      }
    }
    if (!cornerVertices.empty()) {
      Buffer<glm::dvec3> positions(deformedVertexCount_);
      Buffer<glm::vec3> restNormals(deformedVertexCount_);
      deformAll(reference_, positions, restNormals);
      deformable_.emplace(*builder.finish(), cornerVertices, normals, restNormals);
    }
    meshToFile_ = whole.placement.modelToFile();
    for (std::size_t i = 0; i < rigidParts_.size(); ++i) {
      RigidPart& part = rigidParts_[i];
      for (const std::uint32_t triangle : triangles[i]) builder.copyTriangle(triangle);
      part.mesh = builder.finish();
      for (const glm::vec3& position : part.mesh->positions) {
        const glm::dvec3 inFile = whole.placement.toFileSpace(position);
        part.outerPoints[roleOf(inFile)].push_back(inFile);
      }
      for (auto& points : part.outerPoints) points = findOuterPoints(points, 12);
    }
    std::erase_if(rigidParts_, [](const RigidPart& part) { return part.mesh->triangleCount() == 0; });
  }

  void deformAll(const RigPose& pose, std::span<glm::dvec3> positions, std::span<glm::vec3> normals) const {
    parallelFor(deformedShapes_.size(), [&](std::size_t i) {
      const auto& [shape, binding, first] = deformedShapes_[i];
      deformShape(*rig_, pose, rig_->bindings[binding], shape, positions.subspan(first),
                  normals.empty() ? normals : normals.subspan(first));
    });
  }

  [[nodiscard]] PointsByRole findOuterPointsAt(double time) const {
    const RigPose pose = computePose(*rig_, time);
    Buffer<glm::dvec3> positions(deformedVertexCount_);
    deformAll(pose, positions, {});
    PointsByRole points;
    for (const std::size_t role : {kFramed, kScenery}) {
      for (const std::uint32_t vertex : deformedByRole_[role]) points[role].push_back(positions[vertex]);
      for (const RigidPart& part : rigidParts_) {
        const glm::dmat4 motion = part.motion(pose);
        if (!isInvertible(motion)) continue;
        for (const glm::dvec3& point : part.outerPoints[role])
          points[role].emplace_back(motion * glm::dvec4(point, 1));
      }
      points[role] = findOuterPoints(points[role], 24);
    }
    return points;
  }

  void measureExtent() {
    std::size_t pointCount = deformedVertexCount_;
    for (const RigidPart& part : rigidParts_) pointCount += part.outerPoints[kFramed].size();
    const std::vector<double> times = chooseSampleTimes(*rig_, pointCount);
    std::vector<PointsByRole> samples(times.size());
    parallelFor(times.size(), [&](std::size_t i) { samples[i] = findOuterPointsAt(times[i]); });
    PointsByRole all;
    for (const std::size_t role : {kFramed, kScenery}) {
      for (const PointsByRole& sample : samples)
        all[role].insert(all[role].end(), sample[role].begin(), sample[role].end());
      all[role] = findOuterPoints(all[role], 48);
      allPoints.insert(allPoints.end(), all[role].begin(), all[role].end());
    }
    framedPoints = all[kFramed].empty() ? allPoints : all[kFramed];
  }

  /// Fills in what all frames have in common.
  void describeClip(const Model& whole) {
    if (framedPoints.empty()) throw FileError("every part is scaled to nothing");
    Aabb bounds;
    for (const glm::dvec3& point : framedPoints) bounds.add(point);
    static_cast<SceneMetadata&>(common_) = whole;
    common_.placement = Placement::around(bounds);
    common_.materialDetail = whole.materialDetail;
    common_.fileVertexCount = whole.fileVertexCount;
    common_.fileFaceCount = whole.fileFaceCount;
    common_.surfaceArea = whole.surfaceArea;
    common_.geometryHash = hashMotion(whole.geometryHash, *rig_, framedPoints);
    common_.materialsHash = whole.materialsHash;
    common_.inheritedUp = guessUpAxis(whole);
  }

  std::shared_ptr<const Rig> rig_;
  RigPose reference_;
  Model common_;  ///< A frame without its instances.
  std::vector<VertexRun> runs_;
  std::vector<RigidPart> rigidParts_;
  glm::dmat4 meshToFile_{
      1};  ///< From the space of the rigid parts' meshes to the scene in the reference pose.
  std::vector<DeformedShape> deformedShapes_;
  std::size_t deformedVertexCount_ = 0;
  std::array<std::vector<std::uint32_t>, 2> deformedByRole_;  ///< The deformed vertices that triangles use.
  std::optional<DeformableMesh> deformable_;
};

}  // namespace

std::shared_ptr<const Model> buildAnimatedModel(Asset asset, const LoadSettings& settings,
                                                TextureCache* textures) {
  const double time = settings.time.value_or(0);
  if (settings.use.geometry == GeometryDetail::Instanced)
    return std::make_shared<RigPlayback>(std::move(asset), settings, textures)->frameAt(time);
  const RigPose pose = computePose(*asset.rig, time);
  poseCamerasAndLights(*asset.rig, pose, asset);
  applyPose(pose, asset);
  return buildStaticModel(std::move(asset), settings, textures);
}

}  // namespace ssao
