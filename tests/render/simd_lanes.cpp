#include "render/simd_lanes.h"

#include <algorithm>
#include <array>

#define HWY_TARGET_INCLUDE "render/simd_lanes.cpp"
#include <hwy/foreach_target.h>

#include "render/shading/materials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {

void evaluateMaterialLanes(const Model& model, const TextureEvaluator& textures, const GBuffer& gbuffer,
                           const CameraRays& cameraRays, float side, std::vector<MaterialSample>& samples) {
  const glm::ivec2 size = gbuffer.lens.size;
  MaterialLaneEvaluator evaluator(model, textures, gbuffer, cameraRays);
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; x += laneCount()) {
      MaterialSample* first = &samples[y * size.x + x];
      const int count = std::min(laneCount(), size.x - x);
      Vec3LaneArray normals;
      std::uint64_t covered = 0;
      for (int lane = 0; lane < count; ++lane) {
        normals.set(lane, first[lane].normal);
        if (gbuffer.hits.at({x + lane, y}).triangle != kNoTriangle) covered |= std::uint64_t{1} << lane;
      }
      ShadingPoints points = makeDefaultPoints(normals.load(), repeatXyz(splat(1)), repeatXyz(splat(0)),
                                               normals.load() * splat(side));
      evaluator.apply({x, y}, covered, points);
      Vec3LaneArray emissions;
      normals.store(points.normal);
      emissions.store(points.emission);
      for (int lane = 0; lane < count; ++lane) {
        first[lane] = {.normal = normals.at(lane),
                       .emission = emissions.at(lane),
                       .metallic = storeLanes(points.metallic)[lane],
                       .roughness = storeLanes(points.roughness)[lane]};
      }
    }
  }
}

void lookUpEnvironmentLanes(const Environment& environment, std::vector<test::EnvironmentLookup>& lookups) {
  for (std::size_t first = 0; first < lookups.size(); first += laneCount()) {
    Vec3LaneArray directions;
    LaneArray<float> roughnesses{};
    for (int lane = 0; lane < laneCount(); ++lane) {
      directions.set(lane, lookups[first + lane].direction);
      roughnesses[lane] = lookups[first + lane].roughness;
    }
    const KeyAndFillLanes irradiance = lookUpIrradiance(environment, directions.load());
    const KeyAndFillLanes reflection =
        lookUpReflection(environment, directions.load(), hn::Load(kFloats, roughnesses.data()));
    std::array<Vec3LaneArray, 4> parts;
    parts[0].store(irradiance.key);
    parts[1].store(irradiance.fill);
    parts[2].store(reflection.key);
    parts[3].store(reflection.fill);
    for (int lane = 0; lane < laneCount(); ++lane) {
      lookups[first + lane].irradiance = {parts[0].at(lane), parts[1].at(lane)};
      lookups[first + lane].reflection = {parts[2].at(lane), parts[3].at(lane)};
    }
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {

HWY_EXPORT(evaluateMaterialLanes);
HWY_EXPORT(lookUpEnvironmentLanes);

void test::evaluateMaterialsWithSimd(const Model& model, const TextureEvaluator& textures,
                                     const GBuffer& gbuffer, const CameraRays& cameraRays, float side,
                                     std::vector<MaterialSample>& samples) {
  HWY_DYNAMIC_DISPATCH(evaluateMaterialLanes)(model, textures, gbuffer, cameraRays, side, samples);
}

void test::lookUpEnvironmentWithSimd(const Environment& environment,
                                     std::vector<EnvironmentLookup>& lookups) {
  HWY_DYNAMIC_DISPATCH(lookUpEnvironmentLanes)(environment, lookups);
}

}  // namespace ssao
#endif
