// From each sample, the eye's way through mirrors and clear glass is followed exactly, down every branch that
// counts. Random paths start only where that ends, on a surface that scatters. So what is seen there has no
// noise in its shape or its texture, and the filter knows it as it knows a surface in plain view.

#include "render/path/frame.h"

#include "render/frame/tiles.h"
#include "render/path/tally.h"
#include "render/shading/pbr.h"

namespace ssao::path {
namespace {

/// A way that the eye takes.
struct Branch {
  Beam beam;
  glm::vec3 weight{1};
  int bounces = 0;
  int depth = 0;
  bool isStraight = true;    ///< It is still the line of sight.
  bool isReflected = false;  ///< From outside a solid.
  bool isInPlainView = true;
  /// The surfaces that it, and the branches that it came from, have passed straight through.
  int layers = 0;
};

/// What one sample adds to its pixel.
struct SampleSums {
  glm::vec3 exact{};
  std::array<glm::vec3, Frame::kCatcher> models{};
  bool isCovered = false;
};

class PixelTracer {
 public:
  PixelTracer(const FrameInput& input, const Integrator& integrator)
      : in_(input),
        world_(input.world),
        shading_(input.shading),
        integrator_(integrator),
        lines_(input.camera) {}

  void run(glm::ivec2 pixel, Frame& frame) {
    const int side = shading_.supersample;
    tallies_ = {};
    pixel_ = {};
    samples_.clear();
    for (int i = 0; i < side * side; ++i) {
      sample_ = pixel * side + glm::ivec2(i % side, i / side);
      leaves_ = 0;
      samples_.emplace_back();
      lookAlongSight();
      while (!waiting_.empty()) {
        const Branch branch = waiting_.back();
        waiting_.pop_back();
        follow(branch);
      }
    }
    for (std::size_t part = 0; part < Frame::kPartCount; ++part) {
      if (!frame.layers[part].empty())
        frame.layers[part].at(pixel) = tallies_[part].finish(static_cast<float>(side));
    }
    frame.exact.at(pixel) = finish();
  }

 private:
  /// Less of a sample's light is not worth a branch of its own, and gets one now and then.
  static constexpr float kLeastBranch = 0.02F;
  static constexpr int kDeepest = 32;

  /// Behind this many layers, Russian roulette decides whether a surface is shaded at all. Each shaded one
  /// sends rays through the whole stack, so without it the cost would grow with the cube of the number of
  /// panes.
  static constexpr int kLayersShadedInFull = 6;

  SampleSums& sums() { return samples_.back(); }

  /// The rasteriser has found the solid, and its glass is known in order, with decals and doubles sorted out.
  void lookAlongSight() {
    const glm::vec3 line = lines_.direction(sample_);
    const float unit = glm::length(line);
    const Lens& lens = in_.gbuffer.lens;
    sight_ = line / unit;
    Branch branch = {{{lines_.origin(sample_), sight_},
                      lens.pixelWidthAt(lines_.nearDepth),
                      lens.ortho ? 0 : 1 / lens.focal},
                     glm::vec3(1),
                     in_.params.bounces};
    std::vector<RayHit> hits = shading_.isLit() ? in_.surfaces.glassHits(sample_) : std::vector<RayHit>();
    // In a deep stack, the roulette starts at the second pane.
    if (hits.size() > 2 * kLayersShadedInFull) branch.layers = kLayersShadedInFull - 1;
    const bool hasSolid = in_.gbuffer.depth.at(sample_) < kBackgroundDepth;
    for (std::size_t i = hits.size() + 1; i-- > (hasSolid ? 0 : 1) && largest(branch.weight) > 0;) {
      RayHit hit = i > 0 ? hits[i - 1] : in_.surfaces.solidHit(sample_);
      const bool isGround = world_.scene().isGround(hit.triangle);
      const bool isPlain =
          isGround || !world_.subject().looks.hasTextures(world_.scene().model().materialOf(hit.triangle));
      const Footprint weights = isPlain ? Footprint{hit.weights} : in_.surfaces.footprintOf(sample_, hit);
      float presence = 1;
      if (i > 0) {
        const Surface surface = surfaceAt(world_.scene().model(), hit.triangle, weights);
        const Looks& looks = world_.subject().looks;
        presence =
            looks.presenceOf(surface, looks.paint().opacityOf(surface, ditherRank(sample_, hit.distance)));
      }
      hit.distance *= unit;
      if (presence > 0) meet(branch, hit, presence, &weights, i > 0);
    }
    escape(branch);
  }

  void follow(Branch branch) {
    passed_.clear();
    while (largest(branch.weight) > 0 && passed_.size() < kDeepest) {
      const auto [hit, presence] = world_.see(branch.beam, passed_);
      if (hit.triangle == kNoTriangle) return escape(branch);
      passed_.push_back(hit.triangle);
      meet(branch, hit, presence, nullptr, true);
    }
  }

  /// What is behind the model, and behind its glass as long as the eye goes about the same way.
  void escape(const Branch& branch) {
    const glm::vec3& direction = branch.beam.ray.direction;
    float backdrop = branch.isStraight ? 1 : 0;
    if (!branch.isStraight && !branch.isReflected && !shading_.transparent && !shading_.showsEnvironment)
      backdrop = glm::smoothstep(0.0F, 0.6F, glm::dot(direction, sight_));
    pixel_.backdrop += branch.weight * backdrop;
    if (backdrop < 1 && largest(branch.weight) > 0)
      sums().exact += branch.weight * world_.skyToward(direction).radiance * (1 - backdrop);
  }

  /// Leaves in the branch what goes straight on. Unless it `knowsWhatFollows`, that is a branch of its own.
  void meet(Branch& branch, const RayHit& hit, float presence, const Footprint* weights,
            bool knowsWhatFollows) {
    if (shading_.groundIsCatcher && branch.isStraight && world_.scene().isGround(hit.triangle) &&
        shading_.awayFromBorder(sample_) == 0)
      return;
    Vertex vertex = world_.vertexAt(branch.beam, hit, weights);
    if (vertex.material == nullptr && branch.isStraight) {
      presence =
          groundPresence(glm::distance(vertex.position, in_.camera.ground->centre) / shading_.ground->w);
      if (shading_.groundIsCatcher || shading_.transparent) return catchShadow(branch, vertex, presence);
    }
    Branch here = branch;
    here.weight *= survivalTo(world_, branch.beam, vertex, hit.distance) * presence;
    branch.weight *= 1 - presence;
    if (!shading_.isLit()) {
      vertex.look = {.frame = vertex.look.frame, .specular = 0};
      vertex.emission = {};
      vertex.material = nullptr;
    }
    sums().isCovered = true;
    const bool disperses =
        vertex.look.isSolid && here.beam.channel < 0 && world_.subject().looks.spreadOf(*vertex.material) > 0;
    for (int channel = 0; disperses && channel < 3; ++channel) {
      Branch own = here;
      own.beam.channel = channel;
      own.weight *= glm::mat3(1)[channel];
      scatter(own, world_.vertexAt(own.beam, hit, weights), nullptr);
    }
    if (!disperses) scatter(here, vertex, knowsWhatFollows ? &branch.weight : nullptr);
    branch.isInPlainView = branch.isInPlainView && !(vertex.look.transmission > 0);
    ++branch.layers;
  }

  void scatter(const Branch& branch, const Vertex& vertex, glm::vec3* straightOn) {
    if (vertex.isUnlit()) {
      unlit_ += branch.weight * vertex.emission;
      return;
    }
    const Bsdf bsdf(vertex.look, vertex.toEye);
    sums().exact += branch.weight * vertex.emission * bsdf.underCoat();
    if (bsdf.smoothAlbedo() > 0 && branch.bounces >= 0) {
      if (Branch shaded = branch; survivesInStack(shaded, bsdf.smoothAlbedo())) gather(shaded, vertex, bsdf);
    }
    for (const auto& [direction, weight, kind] : bsdf.sharps()) {
      if (kind == Bsdf::Sharp::kStraight && straightOn != nullptr) {
        *straightOn += branch.weight * weight;
        continue;
      }
      const bool bounces = kind == Bsdf::Sharp::kReflected && !vertex.look.isInside;
      Branch next = {world_.leave(branch.beam, vertex, direction, kind != Bsdf::Sharp::kReflected),
                     branch.weight * weight,
                     branch.bounces - (bounces ? 1 : 0),
                     branch.depth + 1,
                     branch.isStraight && kind == Bsdf::Sharp::kStraight,
                     branch.isReflected || bounces,
                     false,
                     branch.layers};
      if (!survivesInStack(next, 1)) continue;
      const float survival = branch.depth < 1 ? 1 : std::min(largest(next.weight) / kLeastBranch, 1.0F);
      if (next.bounces < -1 || next.depth > kDeepest ||
          (survival < 1 && !(sequence(0, 1).next().x < survival)))
        continue;
      next.weight /= survival;
      waiting_.push_back(next);
    }
  }

  /// Russian roulette for a branch deep in a stack of panes, by its weight times `albedo`. A survivor's
  /// weight grows to match.
  bool survivesInStack(Branch& branch, float albedo) {
    constexpr float kSureWeight = 0.5F;
    const float survival = largest(branch.weight) * albedo / kSureWeight;
    if (branch.layers < kLayersShadedInFull || survival >= 1) return true;
    if (!(sequence(0, 1).next().x < survival)) return false;
    branch.weight /= survival;
    return true;
  }

  /// Each call for a first path starts another set of them.
  Sequence sequence(std::uint32_t index, std::uint32_t count) {
    leaves_ += index == 0 ? 1 : 0;
    return {sample_, index, count, in_.params.seed * 0x9E3779B1U + leaves_};
  }

  /// What the panorama would give the two kinds of lobe in the open. Some of its mean stands for bounced
  /// light.
  [[nodiscard]] glm::vec2 openLight(const Vertex& vertex, const Bsdf& bsdf) const {
    if (in_.environment == nullptr || !in_.params.isFiltered) return {1, 1};
    const Look& look = vertex.look;
    const glm::mat3& toSky = world_.lighting().toSky;
    const float usual = std::max(mean(world_.lighting().sky->mean()), 1e-20F);
    const auto relative = [&](const KeyAndFill& light) {
      return 0.3F + mean(light.key + light.fill) / usual;
    };
    glm::vec2 open(1);
    if (largest(bsdf.diffuseAlbedo()) > 0)
      open.x = relative(in_.environment->irradiance(toSky * look.frame[2]));
    if (largest(bsdf.glossAlbedo()) > 0 && !bsdf.transmitsSmoothly() && look.anisotropy == 0) {
      const float roughness = std::max(look.roughness, 0.15F);
      const glm::vec3 middle =
          glm::mix(mirrored(vertex.toEye, look.frame[2]), look.frame[2], roughness * roughness * roughness);
      open.y = relative(in_.environment->reflection(toSky * glm::normalize(middle), roughness));
    }
    return open;
  }

  void gather(const Branch& branch, const Vertex& vertex, const Bsdf& bsdf) {
    constexpr float kTurnOfDiffuse = 0.5F;
    const Look& look = vertex.look;
    const glm::vec2 open = openLight(vertex, bsdf);
    std::array models = {branch.weight * bsdf.diffuseAlbedo() * open.x,
                         branch.weight * bsdf.glossAlbedo() * open.y};
    const std::array turns = {
        kTurnOfDiffuse, 0.08F + 0.5F * (look.coat > 0 ? std::min(look.roughness, look.coatRoughness + 0.2F)
                                                      : look.roughness)};
    const std::array parts = {branch.isInPlainView ? Frame::kDiffuse : Frame::kBeyond,
                              branch.isInPlainView ? Frame::kGloss : Frame::kBeyond};
    for (std::size_t i = 0; i < 2; ++i) {
      tallies_[parts[i]].addSurface(models[i], vertex.position, look.frame[2], vertex.facet, vertex.width,
                                    branch.isInPlainView ? turns[i] : kTurnOfDiffuse);
      sums().models[parts[i]] += models[i];
    }
    const auto all = static_cast<float>(in_.params.samples);
    const auto count =
        static_cast<std::uint32_t>(std::clamp(std::ceil(all * largest(branch.weight)), 1.0F, all));
    const glm::vec3 share = branch.weight / static_cast<float>(count);
    for (std::uint32_t i = 0; i < count; ++i) {
      if (i % 1024 == 1023) throwIfStopped();
      Sequence numbers = sequence(i, count);
      Gathered found = integrator_.gather(branch.beam, vertex, bsdf, branch.bounces, numbers);
      if (!std::isfinite(mean(found.diffuse + found.gloss))) found = {};
      if (branch.isInPlainView) {
        tallies_[Frame::kDiffuse].addPath(found.diffuse * share, mean(models[0]) / static_cast<float>(count));
        tallies_[Frame::kGloss].addPath(found.gloss * share, mean(models[1]) / static_cast<float>(count));
      } else {
        tallies_[Frame::kBeyond].addPath((found.diffuse + found.gloss) * share,
                                         mean(models[0] + models[1]) / static_cast<float>(count));
      }
    }
  }

  /// The same samples with and without the model in the way, whose ratio has no noise far from it (Heitz,
  /// Hill and McGuire 2018).
  void catchShadow(const Branch& branch, const Vertex& vertex, float presence) {
    const float strength = presence * (shading_.groundIsCatcher ? shading_.awayFromBorder(sample_) : 1);
    if (strength == 0) return;
    pixel_.catcher += branch.weight * strength;
    const Bsdf bsdf(vertex.look, vertex.toEye);
    // The floor is flat and bare, so the filter can do more for it, and most where its shadow has faded.
    const int saving = !in_.params.isFiltered ? 1 : strength < 0.5F ? 4 : 2;
    const auto count = static_cast<std::uint32_t>(std::max(in_.params.samples / saving, 1));
    Tally& tally = tallies_[Frame::kCatcher];
    float open = 0;
    for (std::uint32_t i = 0; i < count; ++i) {
      if (i % 1024 == 1023) throwIfStopped();
      Sequence numbers = sequence(i, count);
      const Gathered found = integrator_.gather(branch.beam, vertex, bsdf, branch.bounces, numbers);
      if (!std::isfinite(mean(found.diffuse + found.unshaded))) continue;
      const float share = 1 / static_cast<float>(count);
      open += luminance(found.unshaded) * share;
      tally.addPath(glm::vec3(luminance(found.diffuse) * share), luminance(found.unshaded) * share);
    }
    tally.addSurface(glm::vec3(open), vertex.position, vertex.facet, vertex.facet, vertex.width, 1);
  }

  [[nodiscard]] ExactPixel finish() {
    const auto count = static_cast<float>(samples_.size());
    ExactPixel pixel = {
        {}, 0, std::exchange(unlit_, {}) / count, pixel_.backdrop / count, pixel_.catcher / count};
    glm::vec3 shown(0);
    glm::vec3 all(0);
    for (const SampleSums& sample : samples_) {
      if (!sample.isCovered) continue;
      glm::vec3 light = sample.exact;
      for (std::size_t part = 0; part < sample.models.size(); ++part)
        light += sample.models[part] / glm::max(tallies_[part].model(), 1e-30F) * tallies_[part].light();
      pixel.light += sample.exact / count;
      pixel.cover += 1 / count;
      shown += shading_.displayed(light) / count;
      all += light / count;
    }
    if (pixel.cover > 0 && shading_.type == SampleType::Byte)
      pixel.edge += shown - shading_.displayed(all / pixel.cover) * pixel.cover;
    return pixel;
  }

  const FrameInput& in_;
  const World& world_;
  const Shading& shading_;
  const Integrator& integrator_;
  Sightlines lines_;

  std::array<Tally, Frame::kPartCount> tallies_;
  ExactPixel pixel_{};
  glm::vec3 unlit_{};  ///< It shows as it is, past any tone map.
  std::vector<SampleSums> samples_;

  glm::ivec2 sample_{};
  glm::vec3 sight_{};
  std::uint32_t leaves_ = 0;
  std::vector<Branch> waiting_;
  std::vector<std::uint32_t> passed_;
};

}  // namespace

Frame traceFrame(const FrameInput& input) {
  const Shading& shading = input.shading;
  Frame frame = {Plane<ExactPixel>(shading.size), {}};
  for (std::size_t part = 0; part < Frame::kPartCount; ++part) {
    const bool hasCatcher = input.camera.ground && (shading.groundIsCatcher || shading.transparent);
    if (part == Frame::kCatcher ? hasCatcher : part == Frame::kDiffuse || shading.isLit())
      frame.layers[part] = Layer(shading.size);
  }
  const Integrator integrator(
      input.world, input.params.isFiltered ? kBrightestFilteredPath : std::numeric_limits<float>::infinity());
  forEachTile(frame.exact.area(), {16, 8}, [&](const Tile& tile) {
    PixelTracer tracer(input, integrator);
    for (glm::ivec2 pixel = tile.first; pixel.y < tile.end.y; ++pixel.y) {
      throwIfStopped();
      for (pixel.x = tile.first.x; pixel.x < tile.end.x; ++pixel.x) tracer.run(pixel, frame);
    }
  });
  return frame;
}

std::vector<Lamp> lampsOf(const Model& model, const Camera& camera, const Shading& shading) {
  std::vector<Lamp> lamps = lampsOf(model, shading.exposure);
  const std::vector<glm::vec3> places = lightsInModel(shading, camera);
  for (std::size_t i = 0; i < places.size(); ++i) {
    // Its colour is what a white surface that faces it shows.
    lamps.push_back({.position = places[i],
                     .intensity = glm::vec3(shading.lightColours[i]) * kPi,
                     .attenuation = {1, shading.attenuation},
                     .range = std::max(shading.lightPlaces[i].w, 1e-30F)});
  }
  return lamps;
}

Image showFrame(const Frame& frame, const FrameInput& input) {
  const Shading& shading = input.shading;
  const Sightlines lines(input.camera);
  return resolveImage(shading, [&](glm::ivec2 corner) {
    const glm::ivec2 pixel = corner / shading.supersample;
    const ExactPixel& exact = frame.exact.at(pixel);
    glm::vec3 light = exact.light;
    for (std::size_t part = 0; part < Frame::kCatcher; ++part)
      light += frame.layers[part].empty() ? glm::vec3(0) : frame.layers[part].at(pixel).light;
    glm::vec3 colour = glm::max(
        exact.edge + (exact.cover > 0 ? shading.displayed(light / exact.cover) * exact.cover : glm::vec3(0)),
        0.0F);

    glm::vec3 backdrop = exact.backdrop;
    if (const Layer& floor = frame.layers[Frame::kCatcher]; !floor.empty() && floor.at(pixel).model.r > 0)
      backdrop -= exact.catcher * std::max(1 - floor.at(pixel).light.r / floor.at(pixel).model.r, 0.0F);
    if (shading.showsEnvironment) {
      const glm::vec3 sight =
          glm::normalize(lines.direction(corner) + lines.direction(corner + shading.supersample - 1));
      return finishPixel({colour + shading.displayed(input.world.skyToward(sight).radiance) * backdrop, 1},
                         shading);
    }
    if (!shading.transparent) return finishPixel({colour + shading.background * backdrop, 1}, shading);
    const float alpha = backdrop == glm::vec3(1) ? 0 : std::clamp(1 - luminance(backdrop), 0.0F, 1.0F);
    if (shading.type == SampleType::Float) return finishPixel({colour, alpha}, shading);
    colour = glm::min(colour, 1.0F);  // A PNG cannot hold light that covers nothing.
    return finishPixel({colour, std::max(alpha, largest(colour))}, shading);
  });
}

}  // namespace ssao::path
