// Traces a picture in two phases per sample.
//
// 1. The camera ray is followed deterministically through mirrors and clear glass. It splits into a branch
// for each delta lobe that carries enough light.
// 2. Wherever a branch hits a surface with non-delta lobes, the Integrator traces random paths from there.
//
// Shapes and textures that are seen in a mirror or through glass therefore have no noise, and the denoiser
// has the same guides for them as for a directly visible surface.

#include "render/path/frame.h"

#include "render/frame/tiles.h"
#include "render/path/layer_accumulator.h"
#include "render/shading/pbr.h"

namespace ssao::path {
namespace {

/// One branch of a camera ray, which splits at mirrors and glass.
struct Branch {
  RayCone cone;
  glm::vec3 throughput{1};
  int bouncesLeft = 0;
  int depth = 0;                  ///< The number of delta lobes between the camera and this branch.
  bool isStraight = true;         ///< Whether it still follows the camera ray.
  bool isReflected = false;       ///< Whether it has been reflected off the outside of a surface.
  bool isDirectlyVisible = true;  ///< Whether it has not yet passed a mirror or glass.
  /// The number of surfaces that this branch and its ancestors have passed straight through.
  int layersCrossed = 0;
};

/// What one sample contributes to its pixel.
struct SampleSums {
  glm::vec3 noiseFree{};                                   ///< The light that needs no random paths.
  std::array<glm::vec3, Frame::kShadowCatcher> albedos{};  ///< The demodulation albedo of each layer.
  bool isCovered = false;  ///< Whether the sample hit any surface that is shaded.
};

/// Traces the samples of one pixel at a time, and writes the pixel to the frame's layers.
class PixelTracer {
 public:
  PixelTracer(const FrameInput& input, const Integrator& integrator)
      : input_(input),
        world_(input.world),
        shading_(input.shading),
        integrator_(integrator),
        cameraRays_(input.camera) {}

  void run(glm::ivec2 pixel, Frame& frame) {
    const int side = shading_.supersample;
    accumulators_ = {};
    pixel_ = {};
    samples_.clear();
    for (int i = 0; i < side * side; ++i) {
      sample_ = pixel * side + glm::ivec2(i % side, i / side);
      sequenceCount_ = 0;
      samples_.emplace_back();
      traceCameraRay();
      while (!pendingBranches_.empty()) {
        const Branch branch = pendingBranches_.back();
        pendingBranches_.pop_back();
        traceBranch(branch);
      }
    }
    for (std::size_t part = 0; part < Frame::kPartCount; ++part) {
      if (!frame.layers[part].empty())
        frame.layers[part].at(pixel) = accumulators_[part].finish(static_cast<float>(side));
    }
    frame.noiseFree.at(pixel) = finish();
  }

 private:
  /// A branch with a lower throughput than this is subject to Russian roulette.
  static constexpr float kMinBranchThroughput = 0.02F;
  static constexpr int kMaxBranchDepth = 32;

  /// Behind this many layers, Russian roulette decides whether a surface is shaded at all. Each shaded
  /// surface sends rays through the whole stack, so the cost would otherwise grow with the cube of the number
  /// of panes.
  static constexpr int kLayersShadedInFull = 6;

  SampleSums& sums() { return samples_.back(); }

  /// Processes the hits of the current sample's camera ray from front to back: the panes of glass, and then
  /// the opaque surface from the G-buffer. SampleSurfaces has already sorted out decals and duplicate faces.
  void traceCameraRay() {
    const glm::vec3 direction = cameraRays_.direction(sample_);
    const float directionLength = glm::length(direction);
    const Lens& lens = input_.gbuffer.lens;
    viewDirection_ = direction / directionLength;
    Branch branch = {.cone = {.ray = {cameraRays_.origin(sample_), viewDirection_},
                              .width = lens.pixelWidthAt(cameraRays_.nearDepth),
                              .spread = lens.ortho ? 0 : 1 / lens.focalLength},
                     .bouncesLeft = input_.params.bounces};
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
      const bool isGround = world_.scene().isGround(hit.triangle);
      const bool isUntextured = isGround || !world_.modelData().materials.hasTextures(
                                                world_.scene().model().triangleMaterial(hit.triangle));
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
    pixel_.backdrop += branch.throughput * backdrop;
    if (backdrop < 1 && maxComponent(branch.throughput) > 0)
      sums().noiseFree += branch.throughput * world_.evaluateEnvironment(direction).radiance * (1 - backdrop);
  }

  /// Shades a hit, and leaves in `branch` the throughput that passes it in a straight line. If the caller
  /// `continuesStraight` past this hit, that includes transmission through a thin wall; otherwise such
  /// transmission becomes a new branch.
  void processHit(Branch& branch, const RayHit& hit, float coverage, const UvFootprint* footprint,
                  bool continuesStraight) {
    // The ground fades out toward its edge, and may show only its shadow.
    if (shading_.groundIsShadowCatcher && branch.isStraight && world_.scene().isGround(hit.triangle) &&
        shading_.borderFade(sample_) == 0)
      return;
    Vertex vertex = world_.makeVertex(branch.cone, hit, footprint);
    if (vertex.material == nullptr && branch.isStraight) {
      coverage =
          groundCoverage(glm::distance(vertex.position, input_.camera.ground->centre) / shading_.ground->w);
      if (shading_.groundIsShadowCatcher || shading_.transparent)
        return catchShadow(branch, vertex, coverage);
    }

    // Split the throughput between this surface and whatever shows through its partial coverage.
    Branch atSurface = branch;
    atSurface.throughput *= volumeTransmittance(world_, branch.cone, vertex, hit.distance) * coverage;
    branch.throughput *= 1 - coverage;
    if (!shading_.isLit()) {
      // The irradiance pass treats every surface as white and Lambertian.
      vertex.params = {.frame = vertex.params.frame, .specular = 0};
      vertex.emission = {};
      vertex.material = nullptr;
    }
    sums().isCovered = true;

    // Scatter the light. A dispersive solid splits the branch into red, green and blue.
    const bool disperses = vertex.params.isSolid && atSurface.cone.channel < 0 &&
                           world_.modelData().materials.dispersion(*vertex.material) > 0;
    for (int channel = 0; disperses && channel < 3; ++channel) {
      Branch channelBranch = atSurface;
      channelBranch.cone.channel = channel;
      channelBranch.throughput *= glm::mat3(1)[channel];
      scatter(channelBranch, world_.makeVertex(channelBranch.cone, hit, footprint), /*straightOn=*/nullptr);
    }
    if (!disperses) scatter(atSurface, vertex, continuesStraight ? &branch.throughput : nullptr);
    branch.isDirectlyVisible = branch.isDirectlyVisible && !(vertex.params.transmission > 0);
    ++branch.layersCrossed;
  }

  /// Adds a vertex's emission, traces paths for its non-delta lobes, and queues a branch for each delta lobe.
  /// If `straightOn` is not null, it receives the throughput that passes straight through, in place of a
  /// branch.
  void scatter(const Branch& branch, const Vertex& vertex, glm::vec3* straightOn) {
    if (vertex.isUnlit()) {
      unlit_ += branch.throughput * vertex.emission;
      return;
    }
    const Bsdf bsdf(vertex.params, vertex.toEye);
    sums().noiseFree += branch.throughput * vertex.emission * bsdf.clearcoatTransmittance();
    if (bsdf.nonDeltaAlbedo() > 0 && branch.bouncesLeft >= 0) {
      if (Branch shaded = branch; survivesInStack(shaded, bsdf.nonDeltaAlbedo()))
        gatherPaths(shaded, vertex, bsdf);
    }
    for (const auto& [direction, weight, kind] : bsdf.deltaLobes()) {
      if (kind == Bsdf::DeltaLobe::kStraight && straightOn != nullptr) {
        *straightOn += branch.throughput * weight;
        continue;
      }
      const bool isBounce = kind == Bsdf::DeltaLobe::kReflected && !vertex.params.isInside;
      const bool isTransmitted = kind != Bsdf::DeltaLobe::kReflected;
      Branch next = {.cone = world_.spawnRay(branch.cone, vertex, direction, isTransmitted),
                     .throughput = branch.throughput * weight,
                     .bouncesLeft = branch.bouncesLeft - (isBounce ? 1 : 0),
                     .depth = branch.depth + 1,
                     .isStraight = branch.isStraight && kind == Bsdf::DeltaLobe::kStraight,
                     .isReflected = branch.isReflected || isBounce,
                     .isDirectlyVisible = false,
                     .layersCrossed = branch.layersCrossed};
      if (!survivesInStack(next, /*albedo=*/1)) continue;
      // Branches of the camera ray itself are always followed, and deeper ones play Russian roulette if
      // faint.
      const float survival =
          branch.depth < 1 ? 1 : std::min(maxComponent(next.throughput) / kMinBranchThroughput, 1.0F);
      if (next.bouncesLeft < -1 || next.depth > kMaxBranchDepth ||
          (survival < 1 && !(makeSampler(0, 1).next2D().x < survival)))
        continue;
      next.throughput /= survival;
      pendingBranches_.push_back(next);
    }
  }

  /// Plays Russian roulette with a branch that is deep in a stack of panes, based on its throughput times
  /// `albedo`. Returns whether the branch survives, and if so raises its throughput to compensate.
  bool survivesInStack(Branch& branch, float albedo) {
    constexpr float kRouletteThreshold = 0.5F;
    const float survival = maxComponent(branch.throughput) * albedo / kRouletteThreshold;
    if (branch.layersCrossed < kLayersShadedInFull || survival >= 1) return true;
    if (!(makeSampler(0, 1).next2D().x < survival)) return false;
    branch.throughput /= survival;
    return true;
  }

  /// Returns the sampler for path `index` of a set of `count`. Index 0 starts a new set, with a different
  /// seed.
  SobolSampler makeSampler(std::uint32_t index, std::uint32_t count) {
    sequenceCount_ += index == 0 ? 1 : 0;
    return {sample_, index, count, input_.params.seed * 0x9E3779B1U + sequenceCount_};
  }

  /// Estimates the unshadowed environment light on the diffuse lobes (x) and the specular lobes (y), relative
  /// to the map's mean. It becomes part of the demodulation albedo, so that the denoiser keeps the detail of
  /// shading and highlights.
  [[nodiscard]] glm::vec2 estimateUnshadowedLight(const Vertex& vertex, const Bsdf& bsdf) const {
    if (input_.environment == nullptr || !input_.params.isDenoised) return {1, 1};
    const MaterialParams& params = vertex.params;
    const glm::mat3& toEnvironment = world_.lighting().toEnvironment;
    const float meanRadiance = std::max(mean(world_.lighting().environment->mean()), 1e-20F);
    constexpr float kBouncedLight = 0.3F;  // This fraction of the mean stands in for indirect light.
    const auto relative = [&](const KeyAndFill& light) {
      return kBouncedLight + mean(light.key + light.fill) / meanRadiance;
    };
    glm::vec2 unshadowed(1);
    if (maxComponent(bsdf.diffuseAlbedo()) > 0)
      unshadowed.x = relative(input_.environment->irradiance(toEnvironment * params.frame[2]));
    if (maxComponent(bsdf.specularAlbedo()) > 0 && !bsdf.hasRoughTransmission() && params.anisotropy == 0) {
      const float roughness = std::max(params.roughness, 0.15F);
      const glm::vec3 dominantDirection = glm::mix(reflectAbout(vertex.toEye, params.frame[2]),
                                                   params.frame[2], roughness * roughness * roughness);
      unshadowed.y = relative(
          input_.environment->reflection(toEnvironment * glm::normalize(dominantDirection), roughness));
    }
    return unshadowed;
  }

  /// Traces random paths from the non-delta lobes of a vertex, and adds their light and the denoiser's guides
  /// to the pixel's layers.
  void gatherPaths(const Branch& branch, const Vertex& vertex, const Bsdf& bsdf) {
    constexpr float kDiffuseNormalTolerance = 0.5F;
    const MaterialParams& params = vertex.params;

    // Record the guides. The smoother a surface is, the less a neighbour's normal may differ from its own.
    const glm::vec2 unshadowed = estimateUnshadowedLight(vertex, bsdf);
    const std::array albedos = {branch.throughput * bsdf.diffuseAlbedo() * unshadowed.x,
                                branch.throughput * bsdf.specularAlbedo() * unshadowed.y};
    const float sharpestRoughness = params.clearcoat > 0
                                        ? std::min(params.roughness, params.clearcoatRoughness + 0.2F)
                                        : params.roughness;
    const std::array normalTolerances = {kDiffuseNormalTolerance, 0.08F + 0.5F * sharpestRoughness};
    const std::array parts = {branch.isDirectlyVisible ? Frame::kDiffuse : Frame::kSecondary,
                              branch.isDirectlyVisible ? Frame::kSpecular : Frame::kSecondary};
    for (std::size_t i = 0; i < 2; ++i) {
      accumulators_[parts[i]].addSurface(
          albedos[i], vertex.position, params.frame[2], vertex.geometricNormal, vertex.width,
          branch.isDirectlyVisible ? normalTolerances[i] : kDiffuseNormalTolerance);
      sums().albedos[parts[i]] += albedos[i];
    }

    // Trace a number of paths in proportion to the branch's throughput.
    const auto maxPaths = static_cast<float>(input_.params.samples);
    const auto count = static_cast<std::uint32_t>(
        std::clamp(std::ceil(maxPaths * maxComponent(branch.throughput)), 1.0F, maxPaths));
    const glm::vec3 pathWeight = branch.throughput / static_cast<float>(count);
    for (std::uint32_t i = 0; i < count; ++i) {
      if (i % 1024 == 1023) throwIfCancelled();
      SobolSampler sampler = makeSampler(i, count);
      PathRadiance found =
          integrator_.estimateRadiance(branch.cone, vertex, bsdf, branch.bouncesLeft, sampler);
      if (!std::isfinite(mean(found.diffuse + found.specular))) found = {};
      if (branch.isDirectlyVisible) {
        accumulators_[Frame::kDiffuse].addPath(found.diffuse * pathWeight,
                                               mean(albedos[0]) / static_cast<float>(count));
        accumulators_[Frame::kSpecular].addPath(found.specular * pathWeight,
                                                mean(albedos[1]) / static_cast<float>(count));
      } else {
        accumulators_[Frame::kSecondary].addPath((found.diffuse + found.specular) * pathWeight,
                                                 mean(albedos[0] + albedos[1]) / static_cast<float>(count));
      }
    }
  }

  /// Estimates the shadow on the shadow catcher as the ratio of the same samples with and without the model
  /// in the way. The ratio has no noise far from the model (Heitz, Hill and McGuire 2018).
  void catchShadow(const Branch& branch, const Vertex& vertex, float coverage) {
    const float strength = coverage * (shading_.groundIsShadowCatcher ? shading_.borderFade(sample_) : 1);
    if (strength == 0) return;
    pixel_.shadowCatcher += branch.throughput * strength;
    const Bsdf bsdf(vertex.params, vertex.toEye);
    // The ground is flat and untextured, so it denoises well and needs fewer paths, and fewest where it has
    // faded.
    const int pathDivisor = !input_.params.isDenoised ? 1 : strength < 0.5F ? 4 : 2;
    const auto count = static_cast<std::uint32_t>(std::max(input_.params.samples / pathDivisor, 1));
    LayerAccumulator& accumulator = accumulators_[Frame::kShadowCatcher];
    float unshadowed = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      if (i % 1024 == 1023) throwIfCancelled();
      SobolSampler sampler = makeSampler(i, count);
      const PathRadiance found =
          integrator_.estimateRadiance(branch.cone, vertex, bsdf, branch.bouncesLeft, sampler);
      if (!std::isfinite(mean(found.diffuse + found.unshadowed))) continue;
      const float pathWeight = 1 / static_cast<float>(count);
      unshadowed += luminance(found.unshadowed) * pathWeight;
      accumulator.addPath(glm::vec3(luminance(found.diffuse) * pathWeight),
                          luminance(found.unshadowed) * pathWeight);
    }
    accumulator.addSurface(glm::vec3(unshadowed), vertex.position, vertex.geometricNormal,
                           vertex.geometricNormal, vertex.width, /*normalTolerance=*/1);
  }

  /// Averages the noise-free parts of the pixel's samples.
  [[nodiscard]] NoiseFreePixel finish() {
    const auto count = static_cast<float>(samples_.size());
    NoiseFreePixel pixel = {.light = {},
                            .coverage = 0,
                            .addedAfterToneMap = std::exchange(unlit_, {}) / count,
                            .backdrop = pixel_.backdrop / count,
                            .shadowCatcher = pixel_.shadowCatcher / count};
    glm::vec3 meanDisplayed(0);
    glm::vec3 meanLight(0);
    for (const SampleSums& sample : samples_) {
      if (!sample.isCovered) continue;
      // Estimate this sample's light by dividing each layer among the samples in proportion to their albedos.
      glm::vec3 light = sample.noiseFree;
      for (std::size_t part = 0; part < sample.albedos.size(); ++part)
        light += sample.albedos[part] / glm::max(accumulators_[part].albedo(), 1e-30F) *
                 accumulators_[part].light();
      pixel.light += sample.noiseFree / count;
      pixel.coverage += 1 / count;
      meanDisplayed += shading_.toDisplay(light) / count;
      meanLight += light / count;
    }
    if (pixel.coverage > 0 && shading_.type == SampleType::Byte)
      pixel.addedAfterToneMap +=
          meanDisplayed - shading_.toDisplay(meanLight / pixel.coverage) * pixel.coverage;
    return pixel;
  }

  const FrameInput& input_;
  const World& world_;
  const Shading& shading_;
  const Integrator& integrator_;
  CameraRays cameraRays_;

  std::array<LayerAccumulator, Frame::kPartCount> accumulators_;
  NoiseFreePixel pixel_{};
  glm::vec3 unlit_{};  ///< The colour of unlit surfaces, which bypasses the tone map.
  std::vector<SampleSums> samples_;

  glm::ivec2 sample_{};
  glm::vec3 viewDirection_{};
  std::uint32_t sequenceCount_ = 0;  ///< The number of sets of paths that the current sample has started.
  std::vector<Branch> pendingBranches_;
  std::vector<std::uint32_t> crossedTriangles_;
};

}  // namespace

Frame traceFrame(const FrameInput& input) {
  const Shading& shading = input.shading;
  Frame frame = {Image2D<NoiseFreePixel>(shading.size), {}};
  for (std::size_t part = 0; part < Frame::kPartCount; ++part) {
    const bool hasShadowCatcher =
        input.camera.ground && (shading.groundIsShadowCatcher || shading.transparent);
    if (part == Frame::kShadowCatcher ? hasShadowCatcher : part == Frame::kDiffuse || shading.isLit())
      frame.layers[part] = Layer(shading.size);
  }
  const Integrator integrator(
      input.world, input.params.isDenoised ? kFireflyClamp : std::numeric_limits<float>::infinity());
  forEachTile(frame.noiseFree.area(), {16, 8}, [&](const Tile& tile) {
    PixelTracer tracer(input, integrator);
    for (glm::ivec2 pixel = tile.first; pixel.y < tile.end.y; ++pixel.y) {
      throwIfCancelled();
      for (pixel.x = tile.first.x; pixel.x < tile.end.x; ++pixel.x) tracer.run(pixel, frame);
    }
  });
  return frame;
}

std::vector<PunctualLight> collectPunctualLights(const Model& model, const Camera& camera,
                                                 const Shading& shading) {
  std::vector<PunctualLight> lights = collectFileLights(model, shading.exposure);
  const std::vector<glm::vec3> positions = lightPositionsInModelSpace(shading, camera);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    // A point light's colour is the radiance of a white surface that faces it, so its intensity is pi times
    // that.
    lights.push_back({.position = positions[i],
                      .intensity = glm::vec3(shading.lightColours[i]) * kPi,
                      .attenuation = {1, shading.attenuation},
                      .range = std::max(shading.lightPositions[i].w, 1e-30F)});
  }
  return lights;
}

Image compositeFrame(const Frame& frame, const FrameInput& input) {
  const Shading& shading = input.shading;
  const CameraRays cameraRays(input.camera);
  return resolveImage(shading, [&](glm::ivec2 corner) {
    const glm::ivec2 pixel = corner / shading.supersample;
    const NoiseFreePixel& noiseFree = frame.noiseFree.at(pixel);

    // Add up the layers, and tone-map the covered part of the pixel.
    glm::vec3 light = noiseFree.light;
    for (std::size_t part = 0; part < Frame::kShadowCatcher; ++part)
      light += frame.layers[part].empty() ? glm::vec3(0) : frame.layers[part].at(pixel).light;
    const glm::vec3 displayed = noiseFree.coverage > 0
                                    ? shading.toDisplay(light / noiseFree.coverage) * noiseFree.coverage
                                    : glm::vec3(0);
    glm::vec3 colour = glm::max(noiseFree.addedAfterToneMap + displayed, 0.0F);

    // Darken the background by the shadow on the shadow catcher.
    glm::vec3 backdrop = noiseFree.backdrop;
    if (const Layer& catcher = frame.layers[Frame::kShadowCatcher];
        !catcher.empty() && catcher.at(pixel).demodulationAlbedo.r > 0)
      backdrop -= noiseFree.shadowCatcher *
                  std::max(1 - catcher.at(pixel).light.r / catcher.at(pixel).demodulationAlbedo.r, 0.0F);

    // Composite over the environment, over the background colour, or over nothing.
    if (shading.showsEnvironment) {
      const glm::vec3 viewDirection = glm::normalize(cameraRays.direction(corner) +
                                                     cameraRays.direction(corner + shading.supersample - 1));
      return finishPixel(
          {colour + shading.toDisplay(input.world.evaluateEnvironment(viewDirection).radiance) * backdrop, 1},
          shading);
    }
    if (!shading.transparent) return finishPixel({colour + shading.background * backdrop, 1}, shading);
    const float alpha = backdrop == glm::vec3(1) ? 0 : std::clamp(1 - luminance(backdrop), 0.0F, 1.0F);
    if (shading.type == SampleType::Float) return finishPixel({colour, alpha}, shading);
    // A PNG stores straight alpha, so it cannot hold a colour that is brighter than its alpha.
    colour = glm::min(colour, 1.0F);
    return finishPixel({colour, std::max(alpha, maxComponent(colour))}, shading);
  });
}

}  // namespace ssao::path
