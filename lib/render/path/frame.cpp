// Traces the camera rays of a picture, in two phases per sample.
//
// 1. The camera ray is followed deterministically through mirrors and clear glass. It splits into a branch
//    for each delta lobe that carries enough light.
// 2. Wherever a branch hits a surface with non-delta lobes, the Integrator traces random paths from there.
//
// Shapes and textures that are seen in a mirror or through glass therefore have no noise, and the denoiser
// has the same guides for them as for a directly visible surface.

#include "render/path/frame.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "render/frame/tiles.h"
#include "render/path/film.h"
#include "render/shading/compositor.h"

namespace ssao::path {
namespace {

/// One branch of a camera ray, which splits at mirrors and glass.
struct Branch : Path {
  int depth = 0;                  ///< The number of delta lobes between the camera and this branch.
  bool isStraight = true;         ///< Whether it still follows the camera ray.
  bool isReflected = false;       ///< Whether it has been reflected off the outside of a surface.
  bool isDirectlyVisible = true;  ///< Whether it has not yet passed a mirror or glass.
  /// The number of surfaces that this branch and its ancestors have passed straight through.
  int layersCrossed = 0;
};

/// Traces the samples of one pixel at a time, and tells the film what they see.
class PixelTracer {
 public:
  PixelTracer(const FrameInput& input, const Integrator& integrator, Film& film)
      : input_(input),
        world_(input.world),
        shading_(input.shading),
        integrator_(integrator),
        film_(film),
        cameraRays_(input.camera) {}

  void run(glm::ivec2 pixel) {
    const int side = shading_.supersample;
    for (int i = 0; i < side * side; ++i) {
      sample_ = pixel * side + glm::ivec2(i % side, i / side);
      sequenceCount_ = 0;
      film_.beginSample();
      traceCameraRay();
      while (!pendingBranches_.empty()) {
        const Branch branch = pendingBranches_.back();
        pendingBranches_.pop_back();
        traceBranch(branch);
      }
    }
    film_.finishPixel(pixel);
  }

 private:
  /// A branch with a lower throughput than this is subject to Russian roulette.
  static constexpr float kMinBranchThroughput = 0.02F;
  static constexpr int kMaxBranchDepth = 32;

  /// Behind this many layers, Russian roulette decides whether a surface is shaded at all. Each shaded
  /// surface sends rays through the whole stack, so the cost would otherwise grow with the cube of the number
  /// of panes.
  static constexpr int kLayersShadedInFull = 6;

  /// Processes the hits of the current sample's camera ray from front to back: the panes of glass, and then
  /// the opaque surface from the G-buffer. SampleSurfaces has already sorted out decals and duplicate faces.
  void traceCameraRay() {
    const glm::vec3 direction = cameraRays_.direction(sample_);
    const float directionLength = glm::length(direction);
    const Lens& lens = input_.gbuffer.lens;
    viewDirection_ = direction / directionLength;
    Branch branch = {{.cone = {.ray = {cameraRays_.origin(sample_), viewDirection_},
                               .width = lens.pixelWidthAt(cameraRays_.nearDepth),
                               .spread = lens.ortho ? 0 : 1 / lens.focalLength},
                      .bouncesLeft = input_.params.bounces}};
    std::vector<RayHit> hits =
        shading_.isLit() ? input_.surfaces.findGlassHits(sample_) : std::vector<RayHit>();
    // In a deep stack, Russian roulette already starts at the second pane.
    if (hits.size() > 2 * kLayersShadedInFull) branch.layersCrossed = kLayersShadedInFull - 1;
    const bool hasOpaque = input_.gbuffer.depth.at(sample_) < kBackgroundDepth;
    // The hits are sorted from back to front, so i counts down through the glass, and i = 0 is the opaque
    // surface.
    for (std::size_t i = hits.size() + 1; i-- > (hasOpaque ? 0 : 1) && maxComponent(branch.throughput) > 0;) {
      const bool isGlass = i > 0;
      RayHit hit = isGlass ? hits[i - 1] : input_.surfaces.opaqueHit(sample_);
      const bool isUntextured =
          !world_.modelData().materials.hasTextures(world_.scene().model().triangleMaterial(hit.triangle));
      const UvFootprint footprint =
          isUntextured ? UvFootprint{hit.barycentrics} : input_.surfaces.computeFootprint(sample_, hit);
      float coverage = 1;
      if (isGlass) {
        const Surface surface = surfaceAt(world_.scene().model(), hit.triangle, footprint);
        const MaterialEvaluator& materials = world_.modelData().materials;
        coverage = materials.coverage(
            surface, materials.textures().evaluateOpacity(surface, ditherRank(sample_, hit.distance)));
      }
      hit.distance *= directionLength;
      if (coverage > 0) processHit(branch, hit, coverage, &footprint, /*continuesStraight=*/isGlass);
    }
    addEscapedLight(branch);
  }

  /// Follows a reflected or refracted branch through the surfaces along its ray, until no light is left.
  void traceBranch(Branch branch) {
    crossedTriangles_.clear();
    while (maxComponent(branch.throughput) > 0 && crossedTriangles_.size() < kMaxBranchDepth) {
      const auto [hit, coverage] = world_.intersectVisible(branch.cone, crossedTriangles_);
      if (hit.triangle == kNoTriangle) return addEscapedLight(branch);
      crossedTriangles_.push_back(hit.triangle);
      processHit(branch, hit, coverage, /*footprint=*/nullptr, /*continuesStraight=*/true);
    }
  }

  /// Adds the light of a branch that leaves the scene. A straight branch sees the background, and a reflected
  /// one sees the environment. A refracted branch blends from one to the other as it turns away from the
  /// camera ray.
  void addEscapedLight(const Branch& branch) {
    const glm::vec3& direction = branch.cone.ray.direction;
    float backdrop = branch.isStraight ? 1 : 0;
    if (!branch.isStraight && !branch.isReflected && !shading_.transparent && !shading_.showsEnvironment)
      backdrop = glm::smoothstep(0.0F, 0.6F, glm::dot(direction, viewDirection_));
    film_.addBackdrop(branch.throughput * backdrop);
    if (backdrop < 1 && maxComponent(branch.throughput) > 0)
      film_.addNoiseFreeLight(branch.throughput * world_.evaluateEnvironment(direction).radiance *
                              (1 - backdrop));
  }

  /// Shades a hit, and leaves in `branch` the throughput that passes it in a straight line. If the caller
  /// `continuesStraight` past this hit, that includes transmission through a thin wall; otherwise such
  /// transmission becomes a new branch.
  void processHit(Branch& branch, const RayHit& hit, float coverage, const UvFootprint* footprint,
                  bool continuesStraight) {
    const bool isGround = branch.isStraight && world_.scene().model().isGround(hit.triangle);
    const float fade = isGround ? shadowFade(shading_, sample_) : 1;
    if (fade == 0) return;
    Branch atSurface = branch;
    Vertex vertex = arriveAt(world_, atSurface, hit, footprint);
    // The ground fades out toward its edge, and may show only its shadow.
    if (isGround) {
      coverage =
          groundCoverage(glm::distance(vertex.position, input_.camera.ground->centre) / shading_.ground->w);
      if (groundShowsOnlyShadow(shading_)) return catchShadow(branch, vertex, coverage * fade);
    }

    // Split the throughput between this surface and whatever shows through its partial coverage.
    atSurface.throughput *= coverage;
    branch.throughput *= 1 - coverage;
    film_.markCovered();
    if (!shading_.isLit()) {
      // The irradiance pass treats every surface as white and Lambertian.
      vertex.params = {.frame = vertex.params.frame, .specular = 0};
      vertex.emission = {};
      vertex.material = nullptr;
    }

    // A dispersive solid splits the branch into red, green and blue.
    if (disperses(world_, atSurface, vertex)) {
      for (int channel = 0; channel < 3; ++channel) {
        Branch coloured = atSurface;
        const Vertex refracting = keepOneChannel(world_, coloured, channel, hit, footprint);
        shade(coloured, refracting, /*straightOn=*/nullptr);
      }
    } else {
      shade(atSurface, vertex, continuesStraight ? &branch.throughput : nullptr);
    }
    branch.isDirectlyVisible = branch.isDirectlyVisible && !(vertex.params.transmission > 0);
    ++branch.layersCrossed;
  }

  /// Adds a vertex's emission, traces paths for its non-delta lobes, and queues a branch for each delta lobe.
  /// If `straightOn` is not null, it receives the throughput that passes straight through, in place of a
  /// branch.
  void shade(const Branch& branch, const Vertex& vertex, glm::vec3* straightOn) {
    if (vertex.isUnlit()) return film_.addUnlitColour(branch.throughput * vertex.emission);
    const Bsdf bsdf(vertex.params, vertex.toEye);
    film_.addNoiseFreeLight(branch.throughput * vertex.emission * bsdf.clearcoatTransmittance());

    if (Branch lit = branch;
        bsdf.nonDeltaAlbedo() > 0 && lit.bouncesLeft >= 0 && survivesInStack(lit, bsdf.nonDeltaAlbedo())) {
      // The number of paths is in proportion to the branch's throughput.
      const auto most = static_cast<float>(input_.params.samples);
      const float count = std::clamp(std::ceil(most * maxComponent(lit.throughput)), 1.0F, most);
      film_.addSurface(vertex, bsdf, lit.throughput, lit.isDirectlyVisible,
                       tracePaths(lit, vertex, bsdf, static_cast<int>(count)));
    }

    for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) {
      if (lobe.kind == Bsdf::DeltaLobe::kStraight && straightOn != nullptr) {
        *straightOn += branch.throughput * lobe.weight;
      } else {
        queueBranch(branch, vertex, lobe);
      }
    }
  }

  /// Queues the continuation of `branch` by a delta lobe, unless it is too deep or too faint.
  void queueBranch(Branch branch, const Vertex& vertex, const Bsdf::DeltaLobe& lobe) {
    followDeltaLobe(world_, branch, vertex, lobe);
    ++branch.depth;
    branch.isStraight = branch.isStraight && lobe.kind == Bsdf::DeltaLobe::kStraight;
    branch.isReflected = branch.isReflected || countsAsBounce(vertex, lobe);
    branch.isDirectlyVisible = false;
    if (!survivesInStack(branch, /*albedo=*/1) || branch.bouncesLeft < -1 || branch.depth > kMaxBranchDepth)
      return;
    // Branches of the camera ray itself are always followed.
    if (branch.depth == 1 || survivesRoulette(branch, maxComponent(branch.throughput) / kMinBranchThroughput))
      pendingBranches_.push_back(branch);
  }

  /// Plays Russian roulette with the probability `survival`. A branch that survives gets a higher throughput
  /// to make up for those that do not.
  bool survivesRoulette(Branch& branch, float survival) {
    if (survival >= 1) return true;
    if (!(makeSampler(0, 1).next2D().x < survival)) return false;
    branch.throughput /= survival;
    return true;
  }

  /// Plays Russian roulette with a branch that is deep in a stack of panes, based on its throughput times
  /// `albedo`.
  bool survivesInStack(Branch& branch, float albedo) {
    constexpr float kRouletteThreshold = 0.5F;
    return branch.layersCrossed < kLayersShadedInFull ||
           survivesRoulette(branch, maxComponent(branch.throughput) * albedo / kRouletteThreshold);
  }

  /// Returns the sampler for path `index` of a set of `count`. Index 0 starts a new set, with a different
  /// seed.
  SobolSampler makeSampler(std::uint32_t index, std::uint32_t count) {
    sequenceCount_ += index == 0 ? 1 : 0;
    return {sample_, index, count, input_.params.seed * 0x9E3779B1U + sequenceCount_};
  }

  /// Traces `count` random paths from the non-delta lobes of a vertex. The result is valid until the next
  /// call.
  std::span<const PathRadiance> tracePaths(const Branch& branch, const Vertex& vertex, const Bsdf& bsdf,
                                           int count) {
    paths_.clear();
    for (int i = 0; i < count; ++i) {
      if (i % 1024 == 1023) throwIfCancelled();
      SobolSampler sampler = makeSampler(i, count);
      paths_.push_back(integrator_.estimateRadiance(branch.cone, vertex, bsdf, branch.bouncesLeft, sampler));
    }
    return paths_;
  }

  /// Traces the shadow at a point of the shadow catcher, where it shows with `strength`.
  void catchShadow(const Branch& branch, const Vertex& vertex, float strength) {
    if (strength == 0) return;
    // The ground is flat and untextured, so it denoises well and needs fewer paths, and fewest where it has
    // faded.
    const int divisor = !input_.params.isDenoised ? 1 : strength < 0.5F ? 4 : 2;
    const int count = std::max(input_.params.samples / divisor, 1);
    film_.addCatcher(vertex, branch.throughput * strength,
                     tracePaths(branch, vertex, Bsdf(vertex.params, vertex.toEye), count));
  }

  const FrameInput& input_;
  const World& world_;
  const Shading& shading_;
  const Integrator& integrator_;
  Film& film_;
  CameraRays cameraRays_;

  glm::ivec2 sample_{};
  glm::vec3 viewDirection_{};
  std::uint32_t sequenceCount_ = 0;  ///< The number of sets of paths that the current sample has started.
  std::vector<Branch> pendingBranches_;
  std::vector<std::uint32_t> crossedTriangles_;
  std::vector<PathRadiance> paths_;
};

}  // namespace

Frame traceFrame(const FrameInput& input, Denoiser* denoiser) {
  const glm::ivec2 size = input.shading.size;
  const bool hasCatcher = input.camera.ground && groundShowsOnlyShadow(input.shading);
  Frame frame = {.colour = Image2D<glm::vec3>(size),
                 .albedo = Image2D<glm::vec3>(size),
                 .normal = Image2D<glm::vec3>(size),
                 .catcher = hasCatcher ? Image2D<CatcherLight>(size) : Image2D<CatcherLight>(),
                 .noiseFree = Image2D<NoiseFreePixel>(size)};
  const Integrator integrator(
      input.world, input.params.isDenoised ? kFireflyClamp : std::numeric_limits<float>::infinity());
  forEachTile(frame.colour.area(), {16, 8}, [&](const Tile& tile) {
    Film film(input, frame, denoiser != nullptr ? denoiser->makeRecorder() : nullptr);
    PixelTracer tracer(input, integrator, film);
    for (glm::ivec2 pixel = tile.first; pixel.y < tile.end.y; ++pixel.y) {
      throwIfCancelled();
      for (pixel.x = tile.first.x; pixel.x < tile.end.x; ++pixel.x) tracer.run(pixel);
    }
  });
  return frame;
}

}  // namespace ssao::path
