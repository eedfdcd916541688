// Tests that textures, materials, environment lookups and studio pictures match their scalar versions on
// every SIMD target.

#include <fmt/format.h>

#include <random>

#include "core/image/pixels.h"
#include "formats/load.h"
#include "render/occlusion/ssao/kernel.h"
#include "render/pipeline/plan.h"
#include "render/raster/rasterise.h"
#include "render/shading/pbr.h"
#include "render/shading_inputs.h"
#include "render/simd_lanes.h"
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
    Mesh& mesh = editMesh(model);
    mesh.texcoords.clear();
    for (const glm::vec3& position : model.mesh().positions)
      mesh.texcoords.push_back(glm::vec2(position) + position.z);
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
                              cameraRays.computeFootprint(sample, model.mesh().trianglePositions(triangle),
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

TEST(SimdParity, MaterialsMatchTheScalarCode) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const TexturedKnot knot(seed, "anisotropic");
    const Mipmaps mipmaps(knot.model);
    const TextureEvaluator textures(mipmaps, knot.plan.settings.surface);
    const GBuffer gbuffer = knot.draw(mipmaps);
    const CameraRays cameraRays(knot.plan.camera);
    const auto indexOf = [&](glm::ivec2 sample) { return sample.y * gbuffer.lens.size.x + sample.x; };
    const float side = seed % 2 == 0 ? 1 : -1;
    std::vector<MaterialSample> inputs(gbuffer.lens.size.x * gbuffer.lens.size.y);
    knot.forEachSurface(gbuffer, [&](glm::ivec2 sample, const Surface& surface) {
      inputs[indexOf(sample)].normal = glm::normalize(surface.shadingNormal());
    });
    onEverySimdTarget([&] {
      std::vector<MaterialSample> results = inputs;
      evaluateMaterialsWithSimd(knot.model, textures, gbuffer, cameraRays, side, results);
      int unequal = 0;
      knot.forEachSurface(gbuffer, [&](glm::ivec2 sample, const Surface& surface) {
        const glm::vec3& normal = inputs[indexOf(sample)].normal;
        const MaterialSample scalar = textures.evaluateMaterial(surface, normal * side, normal, {});
        const MaterialSample& simd = results[indexOf(sample)];
        for (const float error :
             {glm::distance(scalar.normal, simd.normal), glm::distance(scalar.emission, simd.emission),
              std::abs(scalar.metallic - simd.metallic), std::abs(scalar.roughness - simd.roughness)})
          unequal += error < 1e-3F ? 0 : 1;  // A NaN counts as unequal.
      });
      EXPECT_EQ(unequal, 0) << seed;
    });
  }
}

TEST(SimdParity, EnvironmentLookupsMatchTheScalarCode) {
  const auto relativeError = [](const KeyAndFill& actual, const KeyAndFill& expected) {
    return (glm::distance(actual.key, expected.key) + glm::distance(actual.fill, expected.fill)) /
           (1 + glm::length(expected.key));
  };
  std::mt19937 random(1);
  for (const std::string& name :
       {std::string("studio"), std::string("overcast"), sourcePath("golden/scenes/dusk.hdr").string()}) {
    const Environment environment(loadEnvironmentMap(name));
    std::vector<EnvironmentLookup> lookups;
    for (int i = 0; i < 125 * kMaxLanes; ++i) {
      // Some directions lie on the map's seam, and some next to its poles.
      const glm::vec3 direction = equirectToDirection(
          {i % 10 == 0 ? 0 : nextUniform(random),
           i % 7 == 0 ? 0.003F + 0.994F * static_cast<float>(i % 2) : nextUniform(random)});
      lookups.push_back({direction, std::min(1.1F * nextUniform(random), 1.0F)});
    }
    onEverySimdTarget([&] {
      lookUpEnvironmentWithSimd(environment, lookups);
      for (const auto& [direction, roughness, irradiance, reflection] : lookups) {
        ASSERT_LT(relativeError(irradiance, environment.irradiance(direction)), 1e-3F) << name;
        ASSERT_LT(relativeError(reflection, environment.reflection(direction, roughness)), 1e-3F) << name;
      }
    });
  }
}

#ifdef SSAO_EMBREE_VERSION
/// Random shadows of every kind, so that each light has a different visibility in each lane.
struct RandomShadows {
  /// `planes` is 2 for grey shadows of the environment, 6 for coloured ones, or 1 for ambient occlusion.
  RandomShadows(glm::ivec2 size, int planes) : occludedLights(size) {
    std::mt19937 random(1);
    for (int i = 0; i < planes; ++i) environment.images.emplace_back(size);
    for (int i = 0; i < size.x * size.y; ++i) {
      const glm::ivec2 sample(i % size.x, i / size.x);
      occludedLights.at(sample) = random();
      for (Image2D<float>& plane : environment.images) plane.at(sample) = 1.4F * nextUniform(random) - 0.1F;
    }
  }

  [[nodiscard]] Shadowing shadowing() const {
    if (environment.images.size() == 1) return {.occlusion = environment.images.data()};
    return {.environment = &environment, .occludedLights = &occludedLights};
  }

  DirectionalOcclusion environment;
  Image2D<std::uint64_t> occludedLights;
};

/// Counts the values that differ by more than rounding, or are NaN. For bytes, rounding is one level.
int countUnequal(const Image& expected, const Image& actual, SampleType type) {
  const std::vector<float> wanted = valuesOf(expected);
  const std::vector<float> found = valuesOf(actual);
  int unequal = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const float tolerance = type == SampleType::Byte ? 1.5F / 255 : 2e-4F * (1 + wanted[i]);
    unequal += std::abs(found.at(i) - wanted[i]) < tolerance ? 0 : 1;
  }
  return unequal;
}

void expectStudioMatchesTheReference(const Model& model, const std::string& settings, int shadowPlanes) {
  const ShadingInputs in(model, "preset=studio size=45x30 supersample=2 power=1.5 " + settings);
  const RandomShadows shadows(in.gbuffer.lens.size, shadowPlanes);
  for (const Pass pass : {Pass::Lit, Pass::Split, Pass::Irradiance}) {
    for (const SampleType type : {SampleType::Float, SampleType::Byte}) {
      const Shading shading = in.shadingFor(pass, type);
      const auto draw = [&](const auto& shade) {
        return shade(in.surfaces, in.gbuffer, in.plan.camera, in.environment, shadows.shadowing(), shading);
      };
      const Image expected = draw(shadePbrReference);
      onEverySimdTarget([&] {
        EXPECT_EQ(countUnequal(expected, draw(shadePbr), type), 0)
            << settings << ", " << passInfo(pass).name << (type == SampleType::Byte ? ", bytes" : ", floats");
      });
    }
  }
}

TEST(SimdParity, StudioPicturesMatchTheScalarReference) {
  const std::string lamps = " light=1,3,2,1,0.5,0.2/-2,1,1,0.2,0.5,1,3 attenuation=0.1,0.05 sun=1,2,2";
  const std::string outdoors = "environment=" + sourcePath("golden/scenes/dusk.hdr").string() + lamps;
  for (const std::string name : {"swatches", "glass", "layers"}) {
    SCOPED_TRACE(name);
    const ModelPtr model =
        loadModel(sourcePath("golden/scenes/" + name + ".glb"), buildSettings(parse("preset=studio")).load);
    expectStudioMatchesTheReference(*model, "exposure=1", 2);
    expectStudioMatchesTheReference(*model, outdoors + " background=environment tone-map=aces", 6);
    expectStudioMatchesTheReference(*model, "background=transparent ground-style=solid tone-map=none" + lamps,
                                    1);
    expectStudioMatchesTheReference(*model, "environment=none ground-style=solid" + lamps, 1);
  }
  expectStudioMatchesTheReference(TexturedKnot(1, "auto").model, outdoors, 6);
}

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
