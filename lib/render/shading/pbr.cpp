#include "render/shading/pbr.h"

#include <glm/matrix.hpp>
#include <numeric>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/shading/pbr.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/shading/display-inl.h"
#include "render/shading/materials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// With alpha multiplied in.
struct Colours {
  Vectors rgb;
  Floats alpha;
};

HWY_INLINE Colours nothing() {
  return {grey(all(0)), all(0)};
}

/// The three values in the middle are the pane's Radiance.
glm::vec4 behindGlass(const Shading& shading, const ShadingPoint& pane, glm::vec3 diffuse, glm::vec3 gloss,
                      float reflected, glm::vec4 behind) {
  const Material& material = *pane.material;
  if (material.isUnlit) std::tie(diffuse, gloss, reflected) = std::tuple(pane.colour, glm::vec3(0), 0.0F);
  // A tint needs a colour to work on, which one alpha cannot give it later.
  if (!shading.transparent) behind = {glm::vec3(behind) + shading.background * (1 - behind.a), 1};
  const float clear = pane.transmission * (1 - pane.metallic);
  const bool fades = material.alphaFadesGloss;
  const float surface = fades ? pane.opacity : 1;
  const glm::vec3 passing =
      fades ? glm::mix(glm::vec3(1), pane.colour * (clear * (1 - reflected)), pane.opacity)
            : glm::vec3((1 - pane.opacity) * (1 - reflected));
  const glm::vec3 own = diffuse * (fades ? 1 - clear : pane.opacity) + gloss;
  const glm::vec3 colour =
      (material.isUnlit ? own : shading.displayed(own)) * surface + glm::vec3(behind) * passing;
  const float alpha = 1 - luminance(passing) * (1 - behind.a);
  if (shading.type == SampleType::Float) return {colour, alpha};
  // A PNG cannot hold light that covers nothing.
  const glm::vec3 held = glm::min(colour, 1.0F);
  return {held, std::max({alpha, held.r, held.g, held.b})};
}

/// Takes the samples of one row of pixels, a vector at a time.
class RowShader {
 public:
  RowShader(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
            const Lights& lights, const Shadowing& shadowing, const Shading& shading)
      : surfaces_(surfaces),
        gbuffer_(gbuffer),
        camera_(camera),
        lights_(lights),
        shadowing_(shadowing),
        shading_(shading),
        lines_(camera),
        toModel_(glm::dmat3(camera.view)),
        materials_(surfaces.model(), surfaces.paint(), gbuffer, lines_) {}

  void run(int y, std::span<glm::vec4> pixels) {
    const int side = shading_.supersample;
    Plane<float> sums({gbuffer_.lens.size.x, 4});
    for (int x = 0; x < gbuffer_.lens.size.x; x += laneCount()) {
      Colours sum = nothing();
      for (int row = y * side; row < (y + 1) * side; ++row) {
        const Colours more = shade({x, row});
        sum = {sum.rgb + more.rgb, sum.alpha + more.alpha};
      }
      const std::array parts = {sum.rgb.x, sum.rgb.y, sum.rgb.z, sum.alpha};
      for (int c = 0; c < 4; ++c)
        hn::Store(parts[c] / all(static_cast<float>(side * side)), kFloats, sums.row(c) + x);
    }
    for (int c = 0; c < 4 && side > 1; ++c) {
      const float* next = sums.row(c);
      for (float& mean : std::span(sums.row(c), pixels.size())) {
        mean = side == 2 ? next[0] + next[1] : std::accumulate(next, next + side, 0.0F);
        next += side;
      }
    }
    const bool isInLanes = shading_.isLit() && shading_.type == SampleType::Byte;
    if (isInLanes) finishColours(sums);
    for (int x = 0; x < shading_.size.x; ++x) {
      const glm::vec4 mean(sums.at({x, 0}), sums.at({x, 1}), sums.at({x, 2}), sums.at({x, 3}));
      pixels[x] = isInLanes ? mean : finishPixel(mean, shading_);
    }
  }

 private:
  HWY_INLINE void finishColours(Plane<float>& means) const {
    for (int c = 0; c < 3; ++c) {
      const Floats ofNothing = finishChannel(shading_, all(0), all(0), c);
      for (int x = 0; x < shading_.size.x; x += laneCount()) {
        const Floats value = hn::Load(kFloats, means.row(c) + x);
        const Floats alpha = hn::Load(kFloats, means.row(3) + x);
        const bool isEmpty = hn::AllTrue(kFloats, hn::And(value == all(0), alpha == all(0)));
        hn::Store(isEmpty ? ofNothing : finishChannel(shading_, value, alpha, c), kFloats, means.row(c) + x);
      }
    }
  }

  HWY_INLINE Colours shade(glm::ivec2 first) {
    Colours colours = solids(first);
    if (shading_.showsEnvironment && !hn::AllFalse(kFloats, colours.alpha < all(1))) {
      const Floats uncovered = hn::Max(all(1) - colours.alpha, all(0));
      colours = {colours.rgb + displayed(shading_, lights_.skyToward(sightsAt(first))) * uncovered,
                 colours.alpha + uncovered};
    }
    if (surfaces_.hasGlass() && shading_.isLit()) addGlass(first, colours);
    return colours;
  }

  /// A vector that changes by `steps` for a sample across and up, as those of Sightlines do.
  [[nodiscard]] HWY_INLINE Vectors steppedTo(glm::ivec2 first, const glm::vec3& atCentre,
                                             const glm::mat2x3& steps) const {
    return inAll(atCentre + steps[1] * lines_.fromCentre(first).y) +
           inAll(steps[0]) * columnsFromCentre(gbuffer_.lens, first.x);
  }

  [[nodiscard]] HWY_INLINE Vectors sightsAt(glm::ivec2 first) const {
    return steppedTo(first, lines_.forward, lines_.turnSteps);
  }

  /// With the power applied.
  [[nodiscard]] HWY_INLINE Openness opennessAt(glm::ivec2 first) const {
    const int unshaded =
        shading_.pass == Pass::Split ? shading_.size.x / 2 * shading_.supersample - first.x : 0;
    const Mask isUnshaded = hn::FirstN(kFloats, std::clamp(unshaded, 0, laneCount()));
    const auto shareIn = [&](const Plane<float>& plane) HWY_ATTR {
      const Floats share = saturate(hn::Load(kFloats, &plane.at(first)));
      const Mask isWhole = hn::Or(share == all(1), isUnshaded);
      return hn::AllTrue(kFloats, isWhole) ? all(1)
                                           : hn::IfThenElse(isWhole, all(1), power(share, shading_.power));
    };
    Openness open = wideOpen();
    open.shadedLanes = ~laneBits(isUnshaded);
    if (shadowing_.lights != nullptr) open.hiddenLights = &shadowing_.lights->at(first);
    if (shadowing_.sky == nullptr) {
      if (shadowing_.occlusion != nullptr)
        open.sky.key = open.sky.fill = grey(shareIn(*shadowing_.occlusion));
      return open;
    }
    const std::vector<Plane<float>>& planes = shadowing_.sky->planes;
    open.sky = {grey(shareIn(planes[0])), grey(shareIn(planes[1]))};
    if (planes.size() > 2)
      open.sky = {{open.sky.key.x, shareIn(planes[2]), shareIn(planes[4])},
                  {open.sky.fill.x, shareIn(planes[3]), shareIn(planes[5])}};
    return open;
  }

  HWY_INLINE Colours solids(glm::ivec2 first) {
    const Floats depth = hn::Load(kFloats, &gbuffer_.depth.at(first));
    const Mask covered = depth < all(kBackgroundDepth);
    if (hn::AllFalse(kFloats, covered)) return nothing();
    const bool hasAlbedos = !gbuffer_.albedo.empty();
    const Words albedos = hasAlbedos ? hn::Load(kWords, &gbuffer_.albedo.at(first)) : hn::Set(kWords, ~0U);
    const Mask isModel = hn::AndNot(
        hn::RebindMask(kFloats, hn::ShiftRight<30>(albedos) ==
                                    hn::Set(kWords, static_cast<std::uint32_t>(SurfaceKind::Ground))),
        covered);
    const Mask isGround = hn::AndNot(isModel, covered);
    const bool hasGround = !hn::AllFalse(kFloats, isGround);
    const bool showsOnlyShadow = shading_.groundIsCatcher || shading_.transparent;
    const bool hasSolids = !showsOnlyShadow || !hn::AllFalse(kFloats, isModel);
    const Openness open = opennessAt(first);

    const Vectors sight = sightsAt(first);
    const Vectors position = steppedTo(first, lines_.start, lines_.startSteps) +
                             sight * hn::IfThenElseZero(covered, depth - all(lines_.nearDepth));
    ShadingPoints points = barePoints(inAll(camera_.ground ? camera_.ground->normal : glm::vec3(0, 1, 0)),
                                      grey(all(kGroundAlbedo)), position, sight);
    if (hasSolids || shadowing_.lights != nullptr) points.toEye = normalised(sight) * all(-1);
    Colours colours = nothing();
    if (hasSolids) {
      points.normal = either(isModel, loadNormals(&gbuffer_.normal.at(first)) * toModel_, points.normal);
      points.colour =
          either(isModel, hasAlbedos ? unpackAlbedos(albedos) : inAll(gbuffer_.plainAlbedo), points.colour);
      const std::uint64_t unlit = materials_.apply(first, laneBits(isModel), points);
      const Radiance light = lights_.radianceOf(points, hn::Not(isModel), open);
      const Mask isSolid = showsOnlyShadow ? isModel : covered;
      colours = {either(isSolid,
                        either(maskOf(shading_.isLit() ? unlit : 0), points.colour,
                               displayed(shading_, light.diffuse + light.gloss)),
                        grey(all(0))),
                 hn::IfThenElseZero(isSolid, all(1))};
    }
    if (!hasGround) return colours;
    if (showsOnlyShadow)
      colours.alpha = hn::IfThenElse(isGround, shadowAt(first, points, open), colours.alpha);
    const Floats root = rootOfPresence(shading_, position - inAll(camera_.ground->centre));
    const Floats presence = hn::IfThenElse(isGround, root * root, all(1));
    return {colours.rgb * presence, colours.alpha * presence};
  }

  /// The alpha of a ground that shows only its shadow, before it fades.
  [[nodiscard]] HWY_INLINE Floats shadowAt(glm::ivec2 first, const ShadingPoints& points,
                                           const Openness& open) const {
    const KeysAndFills sky = lights_.skyOnGround();
    Vectors unshaded = sky.key + sky.fill;
    Vectors arriving = sky.through(open.sky);
    if (shadowing_.lights != nullptr) {
      unshaded = unshaded + lights_.fromPoints(points, wideOpen()).diffuse;
      arriving = arriving + lights_.fromPoints(points, open).diffuse;
    }
    const Mask isShaded = luminanceOf(arriving) < luminanceOf(unshaded);
    if (hn::AllFalse(kFloats, isShaded)) return all(0);
    const Floats lost = hn::IfThenElseZero(isShaded, all(1) - luminanceOf(arriving) / luminanceOf(unshaded));
    return shading_.groundIsCatcher ? lost * awayFromBorder(shading_, first) : lost;
  }

  /// The farthest panes of all lanes go together, and then the next.
  void addGlass(glm::ivec2 first, Colours& colours) {
    const int count = std::min(laneCount(), gbuffer_.lens.size.x - first.x);
    std::size_t layers = 0;
    for (int lane = 0; lane < count; ++lane) {
      const glm::ivec2 sample = first + glm::ivec2(lane, 0);
      panes_[lane].clear();
      if (surfaces_.mayHaveGlass(sample)) panes_[lane] = surfaces_.glassAt(sample);
      layers = std::max(layers, panes_[lane].size());
    }
    if (layers == 0) return;
    std::array<LaneVectors, 3> parts;
    auto& [rgb, diffuse, gloss] = parts;
    rgb.store(colours.rgb);
    LaneValues<float> alphas = apart(colours.alpha);
    for (std::size_t layer = 0; layer < layers; ++layer) {
      const ShadingPoints glass = inLanes([&](int lane) {
        return lane < count && layer < panes_[lane].size() ? &panes_[lane][layer] : nullptr;
      });
      const Radiance light = lights_.radianceOf(glass, hn::FirstN(kFloats, 0), wideOpen());
      diffuse.store(light.diffuse);
      gloss.store(light.gloss);
      const LaneValues<float> reflected = apart(light.reflected);
      for (int lane = 0; lane < count; ++lane) {
        if (layer >= panes_[lane].size()) continue;
        const glm::vec4 seen = behindGlass(shading_, panes_[lane][layer], diffuse.at(lane), gloss.at(lane),
                                           reflected[lane], {rgb.at(lane), alphas[lane]});
        rgb.set(lane, seen);
        alphas[lane] = seen.a;
      }
    }
    colours = {rgb.load(), hn::Load(kFloats, alphas.data())};
  }

  const SampleSurfaces& surfaces_;
  const GBuffer& gbuffer_;
  const Camera& camera_;
  const Lights& lights_;
  const Shadowing& shadowing_;
  const Shading& shading_;
  Sightlines lines_;
  glm::mat3 toModel_;  ///< By rows.

  MaterialReader materials_;
  std::array<std::vector<ShadingPoint>, kMaxLanes> panes_;
};

}  // namespace

Image shadePbrRows(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
                   const Sky& sky, const Shadowing& shadowing, const Shading& shading) {
  const Lights lights(camera, sky, shading);
  return resolveRows(shading, [&](int y, std::span<glm::vec4> pixels) HWY_ATTR {
    RowShader(surfaces, gbuffer, camera, lights, shadowing, shading).run(y, pixels);
  });
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(shadePbrRows);

std::vector<glm::vec3> lightsInModel(const Shading& shading, const Camera& camera) {
  const glm::dmat4 viewToModel = glm::inverse(camera.view);
  std::vector<glm::vec3> lights;
  lights.reserve(shading.lightPlaces.size());
  for (const glm::vec4& place : shading.lightPlaces)
    lights.emplace_back(viewToModel * glm::dvec4(glm::dvec3(place), 1));
  return lights;
}

Image lightPbr(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera, const Sky& sky,
               const Shadowing& shadowing, const Shading& shading) {
  return HWY_DYNAMIC_DISPATCH(shadePbrRows)(surfaces, gbuffer, camera, sky, shadowing, shading);
}

}  // namespace ssao
#endif
