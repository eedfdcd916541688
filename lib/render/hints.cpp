#include "render/hints.h"

#include <algorithm>
#include <set>

#include "base/srgb.h"
#include "image/pixels.h"
#include "mesh/paint.h"

namespace ssao {
namespace {

// Shares of the frame. A framed model takes a tenth or more. A sword takes 1%, but reaches across the frame,
// as scattered specks do not.
constexpr double kNearlyEmpty = 0.003;
constexpr double kSpecks = 0.015;
constexpr double kReachOfSpecks = 0.4;

// Of the model's pixels, this share is darker than that, from 0 to 1 and as they are shown. Black plastic is
// up to 20 levels under the studio's lights.
constexpr double kNearlyAll = 0.85;
constexpr float kBlack = 28.0F / 255;

/// Counts of the pixels on a coarse grid.
struct Census {
  double all = 0;
  double drawn = 0;  ///< Unlike the background.
  double dark = 0;
  double ofModel = 0;  ///< These three need the G-buffer.
  double darkOfModel = 0;
  double blackOfModel = 0;             ///< By its own colour.
  std::array<std::set<int>, 2> lines;  ///< The columns and the rows that show the model.
  glm::ivec2 size{};                   ///< Of the grid.

  [[nodiscard]] bool isNearlyEmpty(double covered) const {
    const double reach = std::max(static_cast<double>(lines[0].size()) / size.x,
                                  static_cast<double>(lines[1].size()) / size.y);
    return covered < (reach < kReachOfSpecks ? kSpecks : kNearlyEmpty) * all;
  }
};

float brightestOf(const glm::vec3& colour) {
  return std::max({colour.r, colour.g, colour.b});
}

Census takeCensus(const Image& image, const Settings& settings, const GBuffer* gbuffer) {
  constexpr int kRows = 96;
  const int step = std::max(std::min(image.width, image.height) / kRows, 1);
  const bool isLinear = image.channels > 1 && (std::holds_alternative<Image::Floats>(image.samples) ||
                                               settings.lighting.encoding == Encoding::Linear);
  const float black = isLinear ? static_cast<float>(srgbToLinear(kBlack)) : kBlack;
  const Rgba corner = pixelAt(image, 0);
  const int samples = settings.output.supersample;
  Census census;
  census.size = glm::max(glm::ivec2(image.width, image.height) / step, 1);
  for (int y = step / 2; y < image.height; y += step) {
    for (int x = step / 2; x < image.width; x += step) {
      const Rgba pixel = pixelAt(image, static_cast<std::size_t>(y) * image.width + x);
      const bool isDark = pixel[3] > 0 && std::max({pixel[0], pixel[1], pixel[2]}) < black * pixel[3];
      ++census.all;
      census.drawn += pixel != corner ? 1 : 0;
      census.dark += isDark ? 1 : 0;
      const glm::ivec2 sample = glm::ivec2(x, image.height - 1 - y) * samples + samples / 2;
      if (gbuffer == nullptr || gbuffer->depth.at(sample) >= kBackgroundDepth) continue;
      const bool isPlain = gbuffer->albedo.empty();
      if (!isPlain && kindOf(gbuffer->albedo.at(sample)) == SurfaceKind::Ground) continue;
      ++census.ofModel;
      census.lines[0].insert(x);
      census.lines[1].insert(y);
      census.darkOfModel += isDark ? 1 : 0;
      const glm::vec3 albedo = isPlain ? gbuffer->plainAlbedo : decodeAlbedo(gbuffer->albedo.at(sample));
      census.blackOfModel += brightestOf(albedo) < 0.04F ? 1 : 0;
    }
  }
  return census;
}

template <typename Test>
bool anyPart(const Model& model, const Test& test) {
  return std::any_of(model.mesh.parts.begin(), model.mesh.parts.end(),
                     [&](const Part& part) { return test(part, model.materials[part.material]); });
}

bool isInsideOut(const Mesh& mesh, const Part& part) {
  double volume = 0;
  for (std::size_t triangle = part.firstTriangle; triangle < part.firstTriangle + part.triangleCount;
       ++triangle)
    volume += glm::dot(mesh.areaVector(triangle), glm::dvec3(mesh.positions[mesh.indices[3 * triangle]]));
  return volume < 0;
}

/// Black by their own colours.
std::string whySurfacesAreBlack(const Model& model, const Settings& settings) {
  const Mesh& mesh = model.mesh;
  const auto isBlack = [](glm::u8vec4 colour) { return colour.a > 0 && brightestOf(colour) < 255 * kBlack; };
  if (2 * std::count_if(mesh.colours.begin(), mesh.colours.end(), isBlack) >
      1.2 * static_cast<double>(mesh.colours.size()))
    return "its vertex colours are black; --no-materials leaves them out";
  for (const bool isSingleSided : {true, false}) {
    const auto isHull = [&](const Part& part, const Material& material) {
      return material.isSingleSided == isSingleSided && !isCulled(material, settings.surface.cull) &&
             (material.colourMap.texture || brightestOf(plainColour(material, settings.surface)) < 0.04F) &&
             isInsideOut(mesh, part);
    };
    if (mesh.parts.size() > 1 && anyPart(model, isHull)) {
      return std::string("an inside-out shell, such as a toon outline, covers it; ") +
             (isSingleSided ? "--cull material" : "--cull back") + " sees through that";
    }
  }
  if (!settings.lighting.environment &&
      anyPart(model, [](const Part&, const Material& material) { return material.emission != glm::vec3(0); }))
    return "its colour is in its emission, which --preset studio shows";
  if (!settings.load.transparency && anyPart(model, [](const Part&, const Material& material) {
        return material.opacity < 1 || material.transmission > 0;
      }))
    return "dark glass may cover it; --transparency sees through that";
  return "its materials are black; --no-materials or --pass ao shows its shape";
}

std::string whyItIsUnlit(const Settings& settings, Pass pass) {
  const LightingSettings& lighting = settings.lighting;
  const bool isLit = infoOf(pass).shows == PassInfo::Shows::Light;
  if (isLit && lighting.exposure < -2) return "there is too little light; raise --exposure";
  if (isLit && !lighting.environment && lighting.ambient < 0.1)
    return "there is too little light; raise --ambient, or add a --light";
  if (isLit && lighting.environment && !isBuiltInEnvironment(*lighting.environment))
    return "the panorama is dark or shut out; raise --exposure, or lower --radius";
  return "all of it is occluded, as inside a closed room; lower --radius";
}

std::string whyItIsEmpty(const Model& model, const Settings& settings) {
  const CameraSettings& camera = settings.camera;
  if (camera.eye || camera.named || camera.pose || camera.target || camera.zoom < 1)
    return "the camera is far off, or looks past it; check --eye, --target and --zoom";
  if (model.plateCount > 1 && settings.load.plate.number == Plate::kAll)
    return "its plates lie far apart; --plate N shows one";
  if (!settings.load.transparency &&
      anyPart(model, [](const Part&, const Material& material) { return material.isAbsent; }))
    return "its faint surfaces are cut out; --transparency shows them";
  if (settings.load.framing == Framing::All)
    return "its parts lie far apart, or it is seen edge-on; try --frame subject, --exclude or --azimuth";
  return "its parts lie far apart, or it is seen edge-on or from behind; try --exclude, --azimuth or --cull "
         "none";
}

}  // namespace

std::vector<std::string> hintsFor(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                  const std::function<const GBuffer&()>& gbuffer) {
  const PassInfo& info = infoOf(pass);
  const Settings& settings = plan.settings;
  const bool showsLight = info.shows == PassInfo::Shows::Light || info.shows == PassInfo::Shows::Visibility;
  const Census first = takeCensus(image, settings, nullptr);
  const bool mayBeBlack =
      (showsLight || info.shows == PassInfo::Shows::Albedo) && first.dark > first.drawn / 10;
  const bool mayBeEmpty = first.drawn < kSpecks * first.all ||
                          (plan.camera.ground && plan.settings.lighting.groundStyle == GroundStyle::Solid);
  if (!mayBeBlack && !mayBeEmpty) return {};

  const Census census = takeCensus(image, settings, &gbuffer());
  // The G-buffer lacks glass.
  if (census.isNearlyEmpty(hasGlass(model) ? std::max(census.ofModel, census.drawn) : census.ofModel)) {
    if (plan.isSpeck) return {};
    return {"the picture is nearly empty: " + whyItIsEmpty(model, settings)};
  }
  if (!mayBeBlack || census.darkOfModel <= kNearlyAll * census.ofModel || 4 * census.ofModel < census.drawn)
    return {};
  const bool isBlackItself =
      info.shows != PassInfo::Shows::Visibility && 2 * census.blackOfModel > census.ofModel;
  return {"the model is nearly black: " +
          (isBlackItself ? whySurfacesAreBlack(model, settings) : whyItIsUnlit(settings, pass))};
}

}  // namespace ssao
