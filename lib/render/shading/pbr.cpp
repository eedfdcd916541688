// Shades a studio picture with SIMD. pbr_reference.cpp does the same one sample at a time, so change them
// together.

#include "render/shading/pbr.h"

#include <numeric>

#include "render/shading/compositor.h"

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/shading/pbr.cpp"
#endif
#include <hwy/foreach_target.h>

#include "render/shading/display-inl.h"
#include "render/shading/materials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

/// One premultiplied colour per lane.
struct ColourLanes {
  SimdVec3 rgb;
  SimdFloat alpha;
};

HWY_INLINE ColourLanes transparentLanes() {
  return {repeatXyz(splat(0)), splat(0)};
}

/// Shades and resolves one row of pixels, one SIMD vector of samples at a time.
class RowShader {
 public:
  RowShader(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
            const SceneLightLanes& lights, const Shadowing& shadowing, const Shading& shading)
      : surfaces_(surfaces),
        gbuffer_(gbuffer),
        camera_(camera),
        lights_(lights),
        shadowing_(shadowing),
        shading_(shading),
        cameraRays_(camera),
        toModel_(glm::dmat3(camera.view)),
        materials_(surfaces.model(), surfaces.textures(), gbuffer, cameraRays_) {}

  void run(int y, std::span<glm::vec4> pixels) {
    const int side = shading_.supersample;
    // Average each pixel's samples, first vertically and then horizontally. Each row of `sums` is one
    // channel.
    Image2D<float> sums({gbuffer_.lens.size.x, 4});
    for (int x = 0; x < gbuffer_.lens.size.x; x += laneCount()) {
      ColourLanes sum = transparentLanes();
      for (int row = y * side; row < (y + 1) * side; ++row) {
        const ColourLanes more = shade({x, row});
        sum = {sum.rgb + more.rgb, sum.alpha + more.alpha};
      }
      const std::array parts = {sum.rgb.x, sum.rgb.y, sum.rgb.z, sum.alpha};
      for (int c = 0; c < 4; ++c)
        hn::Store(parts[c] / splat(static_cast<float>(side * side)), kFloats, sums.row(c) + x);
    }
    for (int c = 0; c < 4 && side > 1; ++c) {
      const float* next = sums.row(c);
      for (float& mean : std::span(sums.row(c), pixels.size())) {
        mean = side == 2 ? next[0] + next[1] : std::accumulate(next, next + side, 0.0F);
        next += side;
      }
    }
    const bool finishesWithSimd = shading_.isLit() && shading_.type == SampleType::Byte;
    if (finishesWithSimd) finishColours(sums);
    for (int x = 0; x < shading_.size.x; ++x) {
      const glm::vec4 mean(sums.at({x, 0}), sums.at({x, 1}), sums.at({x, 2}), sums.at({x, 3}));
      pixels[x] = finishesWithSimd ? mean : finishPixel(mean, shading_);
    }
  }

 private:
  /// Applies finishChannel() to the three colour rows of `means`.
  HWY_INLINE void finishColours(Image2D<float>& means) const {
    for (int c = 0; c < 3; ++c) {
      const SimdFloat emptyValue = finishChannel(shading_, splat(0), splat(0), c);
      for (int x = 0; x < shading_.size.x; x += laneCount()) {
        const SimdFloat value = hn::Load(kFloats, means.row(c) + x);
        const SimdFloat alpha = hn::Load(kFloats, means.row(3) + x);
        const bool isEmpty = hn::AllTrue(kFloats, hn::And(value == splat(0), alpha == splat(0)));
        hn::Store(isEmpty ? emptyValue : finishChannel(shading_, value, alpha, c), kFloats, means.row(c) + x);
      }
    }
  }

  /// Shades the samples from `first` onward: opaque surfaces, then the environment behind them, then glass.
  HWY_INLINE ColourLanes shade(glm::ivec2 first) {
    ColourLanes colours = shadeOpaque(first);
    if (shading_.showsEnvironment && !hn::AllFalse(kFloats, colours.alpha < splat(1))) {
      const SimdFloat uncovered = hn::Max(splat(1) - colours.alpha, splat(0));
      colours = {colours.rgb + toDisplayLanes(shading_, lights_.backgroundRadiance(viewDirectionsAt(first))) *
                                   uncovered,
                 colours.alpha + uncovered};
    }
    if (surfaces_.hasGlass() && shading_.isLit()) addGlass(first, colours);
    return colours;
  }

  /// Evaluates a vector that has the value `atCentre` at the frame's centre, and changes by the columns of
  /// `steps` per sample to the right and upward. The origins and directions of CameraRays have this form.
  [[nodiscard]] HWY_INLINE SimdVec3 evaluateAffine(glm::ivec2 first, const glm::vec3& atCentre,
                                                   const glm::mat2x3& steps) const {
    return splat(atCentre + steps[1] * cameraRays_.offsetFromCentre(first).y) +
           splat(steps[0]) * columnsFromCentre(gbuffer_.lens, first.x);
  }

  [[nodiscard]] HWY_INLINE SimdVec3 viewDirectionsAt(glm::ivec2 first) const {
    return evaluateAffine(first, cameraRays_.forward, cameraRays_.directionSteps);
  }

  /// Loads the visibility of each light for the samples from `first` onward, raised to the power setting. The
  /// left half of the split pass is unshadowed.
  [[nodiscard]] HWY_INLINE VisibilityLanes loadVisibility(glm::ivec2 first) const {
    const int unshadowedLanes =
        shading_.pass == Pass::Split ? shading_.size.x / 2 * shading_.supersample - first.x : 0;
    const SimdMask isUnshadowed = hn::FirstN(kFloats, std::clamp(unshadowedLanes, 0, laneCount()));
    const auto loadPlane = [&](const Image2D<float>& plane) HWY_ATTR {
      const SimdFloat value = saturate(hn::Load(kFloats, &plane.at(first)));
      const SimdMask isUnoccluded = hn::Or(value == splat(1), isUnshadowed);
      return hn::AllTrue(kFloats, isUnoccluded)
                 ? splat(1)
                 : hn::IfThenElse(isUnoccluded, splat(1), power(value, shading_.power));
    };
    VisibilityLanes visibility = fullVisibility();
    visibility.shadowedLanes = ~laneBits(isUnshadowed);
    if (shadowing_.occludedLights != nullptr)
      visibility.occludedLights = &shadowing_.occludedLights->at(first);
    if (shadowing_.environment == nullptr) {
      if (shadowing_.occlusion != nullptr)
        visibility.environment.key = visibility.environment.fill =
            repeatXyz(loadPlane(*shadowing_.occlusion));
      return visibility;
    }
    // The images alternate between key and fill: one pair for a grey map, or one pair per colour channel.
    const std::vector<Image2D<float>>& planes = shadowing_.environment->images;
    visibility.environment = {repeatXyz(loadPlane(planes[0])), repeatXyz(loadPlane(planes[1]))};
    if (planes.size() > 2)
      visibility.environment = {{visibility.environment.key.x, loadPlane(planes[2]), loadPlane(planes[4])},
                                {visibility.environment.fill.x, loadPlane(planes[3]), loadPlane(planes[5])}};
    return visibility;
  }

  /// Shades the surfaces in the G-buffer, which are the opaque parts of the model and the ground.
  HWY_INLINE ColourLanes shadeOpaque(glm::ivec2 first) {
    const SimdFloat depth = hn::Load(kFloats, &gbuffer_.depth.at(first));
    const SimdMask covered = depth < splat(kBackgroundDepth);
    if (hn::AllFalse(kFloats, covered)) return transparentLanes();
    const bool hasAlbedos = !gbuffer_.albedo.empty();
    const SimdUint albedos = hasAlbedos ? hn::Load(kUints, &gbuffer_.albedo.at(first)) : hn::Set(kUints, ~0U);
    const SimdMask isModel = hn::AndNot(
        hn::RebindMask(kFloats, hn::ShiftRight<30>(albedos) ==
                                    hn::Set(kUints, static_cast<std::uint32_t>(SurfaceKind::Ground))),
        covered);
    const SimdMask isGround = hn::AndNot(isModel, covered);
    const bool hasGround = !hn::AllFalse(kFloats, isGround);
    const bool showsOnlyShadow = groundShowsOnlyShadow(shading_);
    const bool hasOpaque = !showsOnlyShadow || !hn::AllFalse(kFloats, isModel);
    const VisibilityLanes visibility = loadVisibility(first);

    const SimdVec3 viewDirection = viewDirectionsAt(first);
    const SimdVec3 position =
        evaluateAffine(first, cameraRays_.centreOrigin, cameraRays_.originSteps) +
        viewDirection * hn::IfThenElseZero(covered, depth - splat(cameraRays_.nearDepth));
    ShadingPoints points =
        makeDefaultPoints(splat(camera_.ground ? camera_.ground->normal : glm::vec3(0, 1, 0)),
                          repeatXyz(splat(kGroundAlbedo)), position, viewDirection);
    if (hasOpaque || shadowing_.occludedLights != nullptr)
      points.toEye = normalised(viewDirection) * splat(-1);
    ColourLanes colours = transparentLanes();
    if (hasOpaque) {
      points.normal = select(isModel, loadNormals(&gbuffer_.normal.at(first)) * toModel_, points.normal);
      points.colour = select(isModel, hasAlbedos ? unpackAlbedos(albedos) : splat(gbuffer_.constantAlbedo),
                             points.colour);
      const std::uint64_t unlit = materials_.apply(first, laneBits(isModel), points);
      const RadianceLanes light = lights_.computeRadiance(points, hn::Not(isModel), visibility);
      const SimdMask isOpaque = showsOnlyShadow ? isModel : covered;
      const SimdVec3 displayed = select(maskFromBits(shading_.isLit() ? unlit : 0), points.colour,
                                        toDisplayLanes(shading_, light.diffuse + light.specular));
      colours = {.rgb = select(isOpaque, displayed, repeatXyz(splat(0))),
                 .alpha = hn::IfThenElseZero(isOpaque, splat(1))};
    }
    if (!hasGround) return colours;
    if (showsOnlyShadow)
      colours.alpha = hn::IfThenElse(isGround, computeShadowAlpha(first, points, visibility), colours.alpha);
    const SimdFloat sqrtCoverage = sqrtGroundCoverage(shading_, position - splat(camera_.ground->centre));
    const SimdFloat coverage = hn::IfThenElse(isGround, sqrtCoverage * sqrtCoverage, splat(1));
    return {colours.rgb * coverage, colours.alpha * coverage};
  }

  /// Returns the alpha of a ground that shows only its shadow, which is the fraction of light that it loses.
  /// The ground's own fade toward its edge is not yet applied.
  [[nodiscard]] HWY_INLINE SimdFloat computeShadowAlpha(glm::ivec2 first, const ShadingPoints& points,
                                                        const VisibilityLanes& visibility) const {
    const KeyAndFillLanes environment = lights_.groundIrradiance();
    SimdVec3 unshadowed = environment.key + environment.fill;
    SimdVec3 arriving = environment.shadowedBy(visibility.environment);
    if (shadowing_.occludedLights != nullptr) {
      unshadowed = unshadowed + lights_.evaluatePointLights(points, fullVisibility()).diffuse;
      arriving = arriving + lights_.evaluatePointLights(points, visibility).diffuse;
    }
    const SimdMask isShadowed = luminanceOf(arriving) < luminanceOf(unshadowed);
    if (hn::AllFalse(kFloats, isShadowed)) return splat(0);
    const SimdFloat lost =
        hn::IfThenElseZero(isShadowed, splat(1) - luminanceOf(arriving) / luminanceOf(unshadowed));
    return shading_.groundIsShadowCatcher ? lost * borderFadeLanes(shading_, first) : lost;
  }

  /// Composites glass over `colours` from back to front. Each pass shades one pane in every lane.
  void addGlass(glm::ivec2 first, ColourLanes& colours) {
    const int count = std::min(laneCount(), gbuffer_.lens.size.x - first.x);
    std::size_t layers = 0;
    for (int lane = 0; lane < count; ++lane) {
      const glm::ivec2 sample = first + glm::ivec2(lane, 0);
      panes_[lane].clear();
      if (surfaces_.mayHaveGlass(sample)) panes_[lane] = surfaces_.findGlassPoints(sample);
      layers = std::max(layers, panes_[lane].size());
    }
    if (layers == 0) return;
    std::array<Vec3LaneArray, 3> parts;
    auto& [rgb, diffuse, specular] = parts;
    rgb.store(colours.rgb);
    LaneArray<float> alphas = storeLanes(colours.alpha);
    for (std::size_t layer = 0; layer < layers; ++layer) {
      const ShadingPoints glass = packIntoLanes([&](int lane) {
        return lane < count && layer < panes_[lane].size() ? &panes_[lane][layer] : nullptr;
      });
      const RadianceLanes light = lights_.computeRadiance(glass, hn::FirstN(kFloats, 0), fullVisibility());
      diffuse.store(light.diffuse);
      specular.store(light.specular);
      const LaneArray<float> reflectance = storeLanes(light.reflectance);
      for (int lane = 0; lane < count; ++lane) {
        if (layer >= panes_[lane].size()) continue;
        const glm::vec4 seen = compositeGlass(shading_, panes_[lane][layer],
                                              {diffuse.at(lane), specular.at(lane), reflectance[lane]},
                                              {rgb.at(lane), alphas[lane]});
        rgb.set(lane, seen);
        alphas[lane] = seen.a;
      }
    }
    colours = {rgb.load(), hn::Load(kFloats, alphas.data())};
  }

  const SampleSurfaces& surfaces_;
  const GBuffer& gbuffer_;
  const Camera& camera_;
  const SceneLightLanes& lights_;
  const Shadowing& shadowing_;
  const Shading& shading_;
  CameraRays cameraRays_;
  glm::mat3 toModel_;  ///< Rotates from view space to model space, as vector * matrix.

  MaterialLaneEvaluator materials_;
  std::array<std::vector<ShadingPoint>, kMaxLanes> panes_;
};

}  // namespace

Image shadePbrRows(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
                   const OrientedEnvironment& environment, const Shadowing& shadowing,
                   const Shading& shading) {
  const SceneLights scalarLights(camera, environment, shading);
  const SceneLightLanes lights(scalarLights);
  return resolveRows(shading, [&](int y, std::span<glm::vec4> pixels) HWY_ATTR {
    RowShader(surfaces, gbuffer, camera, lights, shadowing, shading).run(y, pixels);
  });
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(shadePbrRows);

Image shadePbr(const SampleSurfaces& surfaces, const GBuffer& gbuffer, const Camera& camera,
               const OrientedEnvironment& environment, const Shadowing& shadowing, const Shading& shading) {
  return HWY_DYNAMIC_DISPATCH(shadePbrRows)(surfaces, gbuffer, camera, environment, shadowing, shading);
}

}  // namespace ssao
#endif
