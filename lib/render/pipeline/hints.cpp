#include "render/pipeline/hints.h"

#include <fmt/format.h>
#include <algorithm>
#include <bitset>
#include <set>

#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/image/pixels.h"
#include "render/pipeline/hidden_interior.h"
#include "scene/analysis/subject.h"
#include "scene/geometry/aabb.h"
#include "scene/materials/colours.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

// Shares of the frame. A framed model takes a tenth or more. A sword takes 1%, but reaches across the frame,
// as scattered specks do not.
constexpr double kNearlyEmptyCoverage = 0.003;
constexpr double kSpecksCoverage = 0.015;
constexpr double kSpecksExtent = 0.4;
constexpr double kFramedModelExtent = 0.7;
constexpr double kPlatesCoverage = 0.05;  // Of all plates of a project together.

// Of the model's pixels, this share is darker than that, from 0 to 1 and as they are shown. Black plastic is
// up to 20 levels under the studio's lights.
constexpr double kMaxDarkFraction = 0.85;
constexpr float kDisplayedBlack = 28.0F / 255;
constexpr float kBlackAlbedo = 0.04F;

/// Counts of the pixels on a coarse grid.
struct PixelCounts {
  double all = 0;
  double drawn = 0;  ///< Unlike the background.
  double dark = 0;
  double model = 0;  ///< These three need the G-buffer.
  double darkModel = 0;
  double blackModel = 0;  ///< By its own colour.
  /// The columns and the rows that show the model.
  std::array<std::set<int>, 2> lines;
  glm::ivec2 size{};  ///< Of the grid.

  /// The fraction of the columns or of the rows that are in `lines`, whichever is larger.
  [[nodiscard]] double extent() const {
    return std::max(static_cast<double>(lines[0].size()) / size.x,
                    static_cast<double>(lines[1].size()) / size.y);
  }

  [[nodiscard]] bool isNearlyEmpty(double covered) const {
    return covered < (extent() < kSpecksExtent ? kSpecksCoverage : kNearlyEmptyCoverage) * all;
  }
};

/// Nothing for the background and the ground.
std::optional<glm::vec3> modelAlbedoAt(const GBuffer& gbuffer, glm::ivec2 sample) {
  if (gbuffer.depth.at(sample) >= kBackgroundDepth) return std::nullopt;
  if (gbuffer.albedo.empty()) return gbuffer.constantAlbedo;
  const std::uint32_t packed = gbuffer.albedo.at(sample);
  return decodeSurfaceKind(packed) == SurfaceKind::Ground ? std::nullopt
                                                          : std::optional(decodeAlbedo(packed));
}

PixelCounts countPixels(const Image& image, const Settings& settings, const GBuffer* gbuffer) {
  constexpr int kRows = 96;
  const int step = std::max(std::min(image.width, image.height) / kRows, 1);
  const bool isLinear = image.channels > 1 && (std::holds_alternative<Image::Floats>(image.samples) ||
                                               settings.lighting.encoding == Encoding::Linear);
  const float black = isLinear ? static_cast<float>(srgbToLinear(kDisplayedBlack)) : kDisplayedBlack;
  const Rgba corner = pixelAt(image, 0);
  PixelCounts counts;
  counts.size = glm::max(glm::ivec2(image.width, image.height) / step, 1);
  for (int y = step / 2; y < image.height; y += step) {
    for (int x = step / 2; x < image.width; x += step) {
      const Rgba pixel = pixelAt(image, static_cast<std::size_t>(y) * image.width + x);
      const bool isDark = pixel[3] > 0 && std::max({pixel[0], pixel[1], pixel[2]}) < black * pixel[3];
      ++counts.all;
      counts.drawn += pixel != corner ? 1 : 0;
      counts.dark += isDark ? 1 : 0;
      if (gbuffer == nullptr) continue;
      const auto albedo = modelAlbedoAt(
          *gbuffer, centreSampleOfCell({x, image.height - 1 - y}, gbuffer->lens.size.x / image.width));
      if (!albedo) continue;
      ++counts.model;
      counts.lines[0].insert(x);
      counts.lines[1].insert(y);
      counts.darkModel += isDark ? 1 : 0;
      counts.blackModel += maxComponent(*albedo) < kBlackAlbedo ? 1 : 0;
    }
  }
  return counts;
}

/// The fraction of the columns or of the rows, whichever is larger, in which a coarse grid finds anything
/// drawn.
double measureDrawnExtent(const Image& image) {
  constexpr int kSide = 40;
  const Rgba corner = pixelAt(image, 0);
  std::bitset<kSide> columns;
  std::bitset<kSide> rows;
  for (int cell = 0; cell < kSide * kSide; ++cell) {
    const std::size_t x = (2 * (cell % kSide) + 1) * image.width / (2 * kSide);
    const std::size_t y = (2 * (cell / kSide) + 1) * image.height / (2 * kSide);
    if (pixelAt(image, y * image.width + x) == corner) continue;
    columns.set(cell % kSide);
    rows.set(cell / kSide);
  }
  return static_cast<double>(std::max(columns.count(), rows.count())) / kSide;
}

template <typename Test>
bool anyPart(const Model& model, const Test& test) {
  return std::ranges::any_of(
      model.mesh.parts, [&](const MeshPart& part) { return test(part, model.materials[part.material]); });
}

// Of a part's area, what its faces may add up to: those of a closed one cancel, and a dome's come to a half.
constexpr double kClosedOpenness = 0.15;
constexpr double kDomeOpenness = 0.5;

/// Whether the eye meets the back of an inside-out part that is about as large as the rest together, and so
/// hides that: a toon outline, or the walls of a room.
bool isInsideInvertedShell(const Model& model, Cull cull, bool isSingleSided, double maxOpenness) {
  const Mesh& mesh = model.mesh;
  const auto isCandidate = [&](const MeshPart& /*part*/, const Material& material) {
    return material.isSingleSided == isSingleSided && material.isOpaque() && !isCulled(material, cull);
  };
  if (mesh.parts.size() < 2 || !mesh.instances.empty() || !anyPart(model, isCandidate)) return false;
  std::vector<Aabb> boxes(mesh.parts.size());
  std::vector<double> volumes(mesh.parts.size());

  parallelFor(mesh.parts.size(), [&](std::size_t i) {
    // A few thousand triangles tell enough. A prime step does not fall in with the rows of a grid.
    const MeshPart& part = mesh.parts[i];
    const std::size_t step = part.triangleCount > 100'000 ? 31 : 1;
    Aabb box;
    glm::dvec4 sum(0);
    double area = 0;
    for (std::size_t triangle = part.firstTriangle; triangle < part.firstTriangle + part.triangleCount;
         triangle += step) {
      const glm::dvec3 corner = mesh.positions[mesh.indices[3 * triangle]];
      const glm::dvec3 vector = mesh.areaVector(triangle) * static_cast<double>(step);
      box.add(corner);
      sum += glm::dvec4(vector, glm::dot(vector, corner));
      area += glm::length(vector);
    }
    boxes[i] = box;

    volumes[i] = glm::length(glm::dvec3(sum)) < maxOpenness * area
                     ? (sum.w - glm::dot(glm::dvec3(sum), box.centre())) / 6
                     : 0;
  });
  double outward = 0;
  double inward = 0;
  Aabb shell;
  Aabb all;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    const Material& material = model.materials[mesh.parts[i].material];
    if (!material.isOpaque()) continue;
    all = all.unionWith(boxes[i]);
    outward += std::max(volumes[i], 0.0);
    if (volumes[i] >= 0 || !isCandidate(mesh.parts[i], material)) continue;
    inward -= volumes[i];
    shell = shell.unionWith(boxes[i]);
  }
  return outward > 0 && inward > outward / 2 && shell.diagonal() > 0.9 * all.diagonal();
}

std::string explainShell(const char* cull) {
  return fmt::format(
      "an inside-out shell, such as a toon outline or the walls of a room, covers it; --cull {} sees "
      "through it",
      cull);
}

/// Black by their own colours.
std::string explainBlackSurfaces(const Model& model, const Settings& settings) {
  const Mesh& mesh = model.mesh;
  const auto isBlack = [](glm::u8vec4 colour) {
    return colour.a > 0 && maxComponent(colour) < 255 * kDisplayedBlack;
  };
  if (2 * std::ranges::count_if(mesh.colours, isBlack) > 1.2 * static_cast<double>(mesh.colours.size()))
    return "its vertex colours are black; --no-materials leaves them out";
  if (isInsideInvertedShell(model, settings.surface.cull, false, kDomeOpenness)) return explainShell("back");
  if (!settings.lighting.environment && settings.occlusion.method != Method::Path &&
      anyPart(model,
              [](const MeshPart&, const Material& material) { return material.emission != glm::vec3(0); }))
    return "its colour is in its emission, which --preset studio shows";
  if (!settings.load.transparency && anyPart(model, [](const MeshPart&, const Material& material) {
        return material.opacity < 1 || material.transmission > 0;
      }))
    return "dark glass may cover it; --transparency sees through that";
  return "its materials are black; --no-materials or --pass ao shows its shape";
}

std::string explainDarkness(const Settings& settings, Pass pass) {
  const LightingSettings& lighting = settings.lighting;
  const bool isLit = passInfo(pass).quantity == PassInfo::Quantity::Light;
  if (isLit && lighting.exposure < -2) return "there is too little light; raise --exposure";
  if (isLit && settings.camera.eyeInside) return "the room is dark; --exposure auto brightens it";
  if (isLit && settings.occlusion.method == Method::Path)
    return "little light gets there, as in a closed room; give --light or --file-lights, --exclude the roof, "
           "or raise --exposure";
  if (isLit && !lighting.environment && lighting.ambient < 0.1)
    return "there is too little light; raise --ambient, or add a --light";
  if (isLit && lighting.environment && !isBuiltInEnvironment(*lighting.environment))
    return "the panorama is dark or shut out; raise --exposure, or lower --radius";
  return "all of it is occluded, as inside a closed room; lower --radius";
}

bool isCameraPlacedByUser(const CameraSettings& camera) {
  return camera.eye || camera.eyeInside || camera.fileCamera || camera.pose || camera.target ||
         camera.zoom < 1;
}

std::string explainEmptyPicture(const Model& model, const Settings& settings) {
  const CameraSettings& camera = settings.camera;
  if (isCameraPlacedByUser(camera))
    return "the camera is far off, or looks past it; check --eye, --target and --zoom";
  if (model.spansPlates(settings.load.plate)) return "its plates lie far apart; --plate N shows one";
  if (!settings.load.transparency &&
      anyPart(model, [](const MeshPart&, const Material& material) { return material.isInvisible; }))
    return "its faint surfaces are cut out; --transparency shows them";
  if (settings.load.framing == Framing::All)
    return "its parts lie far apart, or it is seen edge-on; try --frame subject, --exclude or --azimuth";
  return "its parts lie far apart, or it is seen edge-on or from behind; try --exclude, --azimuth or --cull "
         "none";
}

std::vector<std::string> hintsFromPixels(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                         const std::function<const GBuffer&()>& gbuffer) {
  const PassInfo& info = passInfo(pass);
  const Settings& settings = plan.settings;
  const bool showsLight =
      info.quantity == PassInfo::Quantity::Light || info.quantity == PassInfo::Quantity::Visibility;
  const PixelCounts first = countPixels(image, settings, nullptr);
  const bool mayBeBlack =
      (showsLight || info.quantity == PassInfo::Quantity::Albedo) && first.dark > first.drawn / 10;
  const bool mayBeEmpty =
      first.drawn <
          (model.spansPlates(settings.load.plate) ? kPlatesCoverage : kSpecksCoverage) * first.all ||
      (plan.camera.ground && plan.settings.lighting.groundStyle == GroundStyle::Solid);
  if (!mayBeBlack && !mayBeEmpty) return {};

  const PixelCounts counts = countPixels(image, settings, &gbuffer());
  // The G-buffer lacks glass.
  const double covered = hasGlass(model) ? std::max(counts.model, counts.drawn) : counts.model;
  if (counts.isNearlyEmpty(covered) ||
      (model.spansPlates(settings.load.plate) && covered < kPlatesCoverage * counts.all)) {
    if (plan.isModelTiny) return {};
    return {"the picture is nearly empty: " + explainEmptyPicture(model, settings)};
  }
  if (!mayBeBlack || 4 * counts.model < counts.drawn) return {};
  const bool isBlackItself =
      info.quantity != PassInfo::Quantity::Visibility && 2 * counts.blackModel > counts.model;
  if (isBlackItself && isInsideInvertedShell(model, settings.surface.cull, true, kDomeOpenness))
    return {"the model is nearly black: " + explainShell("material")};
  if (counts.darkModel <= kMaxDarkFraction * counts.model) return {};
  return {"the model is nearly black: " +
          (isBlackItself ? explainBlackSurfaces(model, settings) : explainDarkness(settings, pass))};
}

}  // namespace

std::vector<std::string> diagnosePicture(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                         const std::function<const GBuffer&()>& gbuffer) {
  std::vector<std::string> hints = hintsFromPixels(image, pass, model, plan, gbuffer);
  // A glTF viewer would show what is inside, whatever the shell's colour.
  const Settings& settings = plan.settings;
  if (hints.empty() && pass == Pass::Lit && !isCameraPlacedByUser(settings.camera) &&
      isInsideInvertedShell(model, settings.surface.cull, true, kClosedOpenness))
    hints.push_back("the model is hidden: " + explainShell("material"));
  const PassInfo::Quantity shows = passInfo(pass).quantity;
  if (isCameraPlacedByUser(settings.camera) ||
      (shows != PassInfo::Quantity::Light && shows != PassInfo::Quantity::Visibility))
    return hints;
  if (hidesInterior(model, plan, gbuffer))
    hints.emplace_back("it is hollow, and only its outside is in view; --eye inside looks at the inside");
  if (hints.empty() && !plan.isModelTiny && settings.load.framing == Framing::All &&
      !settings.camera.azimuth && settings.camera.fit == Fit::Auto &&
      measureDrawnExtent(image) < kFramedModelExtent && isFramedByStrays(model))
    hints.emplace_back(
        "stray faces or a wide floor make it small in the frame; --frame subject leaves them out");
  return hints;
}

}  // namespace ssao
