// Tests that the SIMD versions of texture, material and environment lookups match their scalar versions.

#include <fmt/format.h>

#include <random>

#include "core/image/pixels.h"
#include "render/occlusion/ssao/kernel.h"
#include "render/pipeline/plan.h"
#include "render/raster/rasterise.h"
#include "render/shading/materials-inl.h"
#include "support/support.h"

namespace ssao::test {
namespace {

/// The knot scene, with random noise as its textures and random texture transforms.
struct TexturedKnot {
  TexturedKnot(unsigned seed, const char* filter)
      : random(seed),
        model(*scene("knot")),
        plan(makePlan(
            model, buildSettings(parse(fmt::format("size=75x50 supersample=1 texture-filter={}", filter))))) {
    model.mesh.texcoords.clear();
    for (const glm::vec3& position : model.mesh.positions)
      model.mesh.texcoords.push_back(glm::vec2(position) + position.z);
    for (Material& material : model.materials) {
      material.colourMap = makeRandomMap(/*isColour=*/true);
      material.emissionMap = makeRandomMap(/*isColour=*/true);
      material.metallicRoughnessMap = makeRandomMap(/*isColour=*/false);
      material.normalMap = makeRandomMap(/*isColour=*/false);
      material.emission = glm::vec3(2);
      material.metallic = material.roughness = 0.8F;
    }
  }

  TextureMap makeRandomMap(bool isColour) {
    Texture texture;
    texture.image = blankImage(1 + static_cast<int>(random() % 90), 1 + static_cast<int>(random() % 90), 4);
    for (std::uint8_t& byte : std::get<Image::Bytes>(texture.image.samples)) byte = random();
    texture.isSrgb = isColour;
    TextureMap map;
    map.texture = std::make_shared<Texture>(std::move(texture));
    for (int axis = 0; axis < 2; ++axis) {
      map.scale[axis] = std::exp2(8 * nextUniform(random) - 4);
      map.shear[axis] = nextUniform(random) - 0.5F;
      map.offset[axis] = nextUniform(random);
      map.wrap[axis] = static_cast<Wrap>(random() % 3);
    }
    map.magnifiesNearest = random() % 8 == 0;
    return map;
  }

  [[nodiscard]] GBuffer draw(const Mipmaps& mipmaps) const {
    return raster::rasterise(model, mipmaps,
                             {.camera = plan.camera, .surface = plan.settings.surface, .storesHits = true});
  }

  /// Calls `visit(sample, surface)` for each sample that shows the model.
  void forEachSurface(const GBuffer& gbuffer,
                      const std::function<void(glm::ivec2, const Surface&)>& visit) const {
    const CameraRays cameraRays(plan.camera);
    int count = 0;
    for (int i = 0; i < gbuffer.lens.size.x * gbuffer.lens.size.y; ++i) {
      const glm::ivec2 sample(i % gbuffer.lens.size.x, i / gbuffer.lens.size.x);
      const auto [triangle, barycentrics] = gbuffer.hits.at(sample);
      if (triangle == kNoTriangle) continue;
      visit(sample, surfaceAt(model, triangle,
                              cameraRays.computeFootprint(sample, model.mesh.trianglePositions(triangle),
                                                          barycentrics,
                                                          gbuffer.depth.at(sample) - cameraRays.nearDepth)));
      ++count;
    }
    EXPECT_GT(count, 300);
  }

  std::mt19937 random;
  Model model;
  Plan plan;
};

TEST(SimdParity, TexturesMatchTheScalarCodeBitForBit) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const TexturedKnot knot(seed, std::array{"trilinear", "anisotropic", "auto", "nearest"}[seed % 4]);
    const Mipmaps mipmaps(knot.model);
    const TextureEvaluator textures(mipmaps, knot.plan.settings.surface);
    onEverySimdTarget([&] {
      const GBuffer gbuffer = knot.draw(mipmaps);
      int unequal = 0;
      knot.forEachSurface(gbuffer, [&](glm::ivec2 sample, const Surface& surface) {
        unequal +=
            gbuffer.albedo.at(sample) != encodeAlbedo(textures.evaluateAlbedo(surface), SurfaceKind::Lit) ? 1
                                                                                                          : 0;
      });
      EXPECT_EQ(unequal, 0) << seed;
    });
  }
}

HWY_ATTR MaterialSample evaluateMaterialWithSimd(const Model& model, const TextureEvaluator& textures,
                                                 const GBuffer& gbuffer, const CameraRays& cameraRays,
                                                 glm::ivec2 sample, const glm::vec3& normal,
                                                 const glm::vec3& toEye) {
  using namespace HWY_NAMESPACE;
  ShadingPoints points =
      makeDefaultPoints(splat(normal), repeatXyz(splat(1)), repeatXyz(splat(0)), splat(toEye));
  MaterialLaneEvaluator(model, textures, gbuffer, cameraRays).apply(sample, 1, points);
  return {firstLane(points.normal),
          {},
          firstLane(points.emission),
          hn::GetLane(points.metallic),
          hn::GetLane(points.roughness)};
}

TEST(SimdParity, MaterialsMatchTheScalarCode) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const TexturedKnot knot(seed, "anisotropic");
    const Mipmaps mipmaps(knot.model);
    const TextureEvaluator textures(mipmaps, knot.plan.settings.surface);
    const GBuffer gbuffer = knot.draw(mipmaps);
    const CameraRays cameraRays(knot.plan.camera);
    float worst = 0;
    knot.forEachSurface(gbuffer, [&](glm::ivec2 sample, const Surface& surface) {
      const glm::vec3 normal = glm::normalize(surface.shadingNormal());
      const glm::vec3 toEye = seed % 2 == 0 ? normal : -normal;
      const MaterialSample scalar = textures.evaluateMaterial(surface, toEye, normal, {});
      const MaterialSample simd =
          evaluateMaterialWithSimd(knot.model, textures, gbuffer, cameraRays, sample, normal, toEye);
      worst = std::max(
          {worst, glm::distance(scalar.normal, simd.normal), glm::distance(scalar.emission, simd.emission),
           std::abs(scalar.metallic - simd.metallic), std::abs(scalar.roughness - simd.roughness)});
    });
    EXPECT_LT(worst, 1e-3F) << seed;
  }
}

HWY_ATTR std::array<KeyAndFill, 2> lookUpEnvironmentWithSimd(const Environment& environment,
                                                             const glm::vec3& direction, float roughness) {
  using namespace HWY_NAMESPACE;
  const KeyAndFillLanes matte = lookUpIrradiance(environment, splat(direction));
  const KeyAndFillLanes mirrored = lookUpReflection(environment, splat(direction), splat(roughness));
  return {
      {{firstLane(matte.key), firstLane(matte.fill)}, {firstLane(mirrored.key), firstLane(mirrored.fill)}}};
}

TEST(SimdParity, EnvironmentLookupsMatchTheScalarCode) {
  std::mt19937 random(1);
  for (const std::string& name :
       {std::string("studio"), std::string("overcast"), sourcePath("golden/scenes/dusk.hdr").string()}) {
    const Environment environment(loadEnvironmentMap(name));
    for (int i = 0; i < 2000; ++i) {
      // Some directions lie on the map's seam, and some next to its poles.
      const glm::vec3 direction = equirectToDirection(
          {i % 10 == 0 ? 0 : nextUniform(random),
           i % 7 == 0 ? 0.003F + 0.994F * static_cast<float>(i % 2) : nextUniform(random)});
      const float roughness = std::min(1.1F * nextUniform(random), 1.0F);
      const std::array expected = {environment.irradiance(direction),
                                   environment.reflection(direction, roughness)};
      const auto actual = lookUpEnvironmentWithSimd(environment, direction, roughness);
      for (int k = 0; k < 2; ++k) {
        ASSERT_LT(
            glm::distance(actual[k].key, expected[k].key) + glm::distance(actual[k].fill, expected[k].fill),
            1e-3F * (1 + glm::length(expected[k].key)))
            << name << " " << i;
      }
    }
  }
}

#ifdef SSAO_EMBREE_VERSION
TEST(SimdParity, StudioLightingIsTheSameOnEverySimdTarget) {
  const auto model = std::make_shared<const Model>(TexturedKnot(1, "auto").model);
  const std::string settings =
      fmt::format("device=cpu preset=studio size=75x50 supersample=2 light=1,3,2,1,1,1 environment={}",
                  sourcePath("golden/scenes/dusk.hdr").string());
  const Image widest = render(model, settings, SampleType::Byte);
  onEverySimdTarget(
      [&] { EXPECT_LT(fractionBeyond(widest, render(model, settings, SampleType::Byte), 1.5), 0.002); });
}
#endif

}  // namespace
}  // namespace ssao::test
