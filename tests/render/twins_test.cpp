// Vector code against the code for one point that it stands for.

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

/// The knot, with noise for its maps, under random transforms.
struct Painted {
  Painted(unsigned seed, const char* filter)
      : random(seed),
        model(*scene("knot")),
        plan(makePlan(
            model, buildSettings(parse(fmt::format("size=75x50 supersample=1 texture-filter={}", filter))))) {
    model.mesh.texcoords.clear();
    for (const glm::vec3& position : model.mesh.positions)
      model.mesh.texcoords.push_back(glm::vec2(position) + position.z);
    for (Material& material : model.materials) {
      material.colourMap = anyMap(true);
      material.emissionMap = anyMap(true);
      material.metalMap = anyMap(false);
      material.normalMap = anyMap(false);
      material.emission = glm::vec3(2);
      material.metallic = material.roughness = 0.8F;
    }
  }

  TextureMap anyMap(bool isColour) {
    Texture texture;
    texture.image = blankImage(1 + static_cast<int>(random() % 90), 1 + static_cast<int>(random() % 90), 4);
    for (std::uint8_t& byte : std::get<Image::Bytes>(texture.image.samples)) byte = random();
    texture.isColour = isColour;
    TextureMap map;
    map.texture = std::make_shared<Texture>(std::move(texture));
    for (int axis = 0; axis < 2; ++axis) {
      map.scale[axis] = std::exp2(8 * nextUniform(random) - 4);
      map.turn[axis] = nextUniform(random) - 0.5F;
      map.offset[axis] = nextUniform(random);
      map.wrap[axis] = static_cast<Wrap>(random() % 3);
    }
    map.isSharp = random() % 8 == 0;
    return map;
  }

  [[nodiscard]] GBuffer draw(const Mipmaps& mipmaps) const {
    return raster::rasterise(model, mipmaps, {plan.camera, plan.settings.surface, false, true});
  }

  /// Calls `visit(sample, surface)` for all that show the model.
  void forEachSurface(const GBuffer& seen,
                      const std::function<void(glm::ivec2, const Surface&)>& visit) const {
    const Sightlines lines(plan.camera);
    int count = 0;
    for (int i = 0; i < seen.lens.size.x * seen.lens.size.y; ++i) {
      const glm::ivec2 sample(i % seen.lens.size.x, i / seen.lens.size.x);
      const auto [triangle, weights] = seen.points.at(sample);
      if (triangle == kNoTriangle) continue;
      visit(sample, surfaceAt(model, triangle,
                              lines.footprint(sample, model.mesh.cornersOf(triangle), weights,
                                              seen.depth.at(sample) - lines.nearDepth)));
      ++count;
    }
    EXPECT_GT(count, 300);
  }

  std::mt19937 random;
  Model model;
  Plan plan;
};

TEST(Twins, TexturesInLanesGiveTheBitsOfThoseAtAPoint) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const Painted painted(seed, std::array{"trilinear", "anisotropic", "auto", "nearest"}[seed % 4]);
    const Mipmaps mipmaps(painted.model);
    const Paint paint(mipmaps, painted.plan.settings.surface);
    onEveryTarget([&] {
      const GBuffer seen = painted.draw(mipmaps);
      int unequal = 0;
      painted.forEachSurface(seen, [&](glm::ivec2 sample, const Surface& surface) {
        unequal += seen.albedo.at(sample) != encodeAlbedo(paint.albedoOf(surface), SurfaceKind::Lit) ? 1 : 0;
      });
      EXPECT_EQ(unequal, 0) << seed;
    });
  }
}

HWY_ATTR MaterialSample sampleInLanes(const Model& model, const Paint& paint, const GBuffer& seen,
                                      const Sightlines& lines, glm::ivec2 sample, const glm::vec3& normal,
                                      const glm::vec3& toEye) {
  using namespace HWY_NAMESPACE;
  ShadingPoints points = barePoints(inAll(normal), grey(all(1)), grey(all(0)), inAll(toEye));
  MaterialReader(model, paint, seen, lines).apply(sample, 1, points);
  return {firstOf(points.normal),
          {},
          firstOf(points.emission),
          hn::GetLane(points.metallic),
          hn::GetLane(points.roughness)};
}

TEST(Twins, MaterialsInLanesAreThoseAtAPoint) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Painted painted(seed, "anisotropic");
    const Mipmaps mipmaps(painted.model);
    const Paint paint(mipmaps, painted.plan.settings.surface);
    const GBuffer seen = painted.draw(mipmaps);
    const Sightlines lines(painted.plan.camera);
    float worst = 0;
    painted.forEachSurface(seen, [&](glm::ivec2 sample, const Surface& surface) {
      const glm::vec3 normal = glm::normalize(surface.shadingNormal());
      const glm::vec3 toEye = seed % 2 == 0 ? normal : -normal;
      const MaterialSample one = paint.sample(surface, toEye, normal, {});
      const MaterialSample many = sampleInLanes(painted.model, paint, seen, lines, sample, normal, toEye);
      worst =
          std::max({worst, glm::distance(one.normal, many.normal), glm::distance(one.emission, many.emission),
                    std::abs(one.metallic - many.metallic), std::abs(one.roughness - many.roughness)});
    });
    EXPECT_LT(worst, 1e-3F) << seed;
  }
}

HWY_ATTR std::array<KeyAndFill, 2> skyInLanes(const Environment& sky, const glm::vec3& direction,
                                              float roughness) {
  using namespace HWY_NAMESPACE;
  const KeysAndFills matte = irradianceOn(sky, inAll(direction));
  const KeysAndFills mirrored = reflectionIn(sky, inAll(direction), all(roughness));
  return {{{firstOf(matte.key), firstOf(matte.fill)}, {firstOf(mirrored.key), firstOf(mirrored.fill)}}};
}

TEST(Twins, TheSkyInLanesIsThatOfOneDirection) {
  std::mt19937 random(1);
  for (const std::string& name :
       {std::string("studio"), std::string("overcast"), sourcePath("golden/scenes/dusk.hdr").string()}) {
    const Environment sky(loadPanorama(name));
    for (int i = 0; i < 2000; ++i) {
      // Some lie on the seam, and some beside the poles.
      const glm::vec3 direction =
          directionInSky({i % 10 == 0 ? 0 : nextUniform(random),
                          i % 7 == 0 ? 0.003F + 0.994F * static_cast<float>(i % 2) : nextUniform(random)});
      const float roughness = std::min(1.1F * nextUniform(random), 1.0F);
      const std::array expected = {sky.irradiance(direction), sky.reflection(direction, roughness)};
      const auto actual = skyInLanes(sky, direction, roughness);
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
TEST(Twins, TheStudioIsTheSameWithAnyNumberOfLanes) {
  const auto model = std::make_shared<const Model>(Painted(1, "auto").model);
  const std::string settings =
      fmt::format("device=cpu preset=studio size=75x50 supersample=2 light=1,3,2,1,1,1 environment={}",
                  sourcePath("golden/scenes/dusk.hdr").string());
  const Image widest = render(model, settings, SampleType::Byte);
  onEveryTarget(
      [&] { EXPECT_LT(shareBeyond(widest, render(model, settings, SampleType::Byte), 1.5), 0.002); });
}
#endif

}  // namespace
}  // namespace ssao::test
