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

// Coverage is a fraction of the frame's pixels, and extent is a fraction of its rows or columns. A framed
// model covers a tenth or more. A sword covers only 1%, but unlike scattered specks it extends across the
// frame.
constexpr double kNearlyEmptyCoverage = 0.003;
constexpr double kSpecksCoverage = 0.015;
constexpr double kSpecksExtent = 0.4;
constexpr double kFramedModelExtent = 0.7;
constexpr double kPlatesCoverage = 0.05;  // The threshold for all build plates of a 3MF project together.

// A model is nearly black if more than kMaxDarkFraction of its pixels are darker than kDisplayedBlack, an
// sRGB value. Black plastic reaches 20 of 255 levels under the studio's lights.
constexpr double kMaxDarkFraction = 0.85;
constexpr float kDisplayedBlack = 28.0F / 255;
constexpr float kBlackAlbedo = 0.04F;

/// Counts of the kinds of pixel at the points of a coarse grid over the picture.
struct PixelCounts {
  glm::ivec2 size{};  ///< The numbers of columns and rows in the grid.
  double all = 0;
  double drawn = 0;  ///< Pixels that differ from the background.
  double dark = 0;

  // The remaining members are filled in only if there is a G-buffer.
  double model = 0;       ///< Pixels that show the model.
  double darkModel = 0;   ///< Pixels of the model that are dark in the picture.
  double blackModel = 0;  ///< Pixels of the model whose albedo is black.
  std::set<int> modelColumns;
  std::set<int> modelRows;

  /// Returns the fraction of the columns or of the rows that show the model, whichever is larger.
  [[nodiscard]] double extent() const {
    return std::max(static_cast<double>(modelColumns.size()) / size.x,
                    static_cast<double>(modelRows.size()) / size.y);
  }

  [[nodiscard]] bool isNearlyEmpty(double covered) const {
    return covered < (extent() < kSpecksExtent ? kSpecksCoverage : kNearlyEmptyCoverage) * all;
  }
};

/// Returns the model's albedo at a sample, or nothing if the sample shows the background or the ground.
std::optional<glm::vec3> modelAlbedoAt(const GBuffer& gbuffer, glm::ivec2 sample) {
  if (gbuffer.depth.at(sample) >= kBackgroundDepth) return std::nullopt;
  if (gbuffer.albedo.empty()) return gbuffer.constantAlbedo;
  const std::uint32_t packed = gbuffer.albedo.at(sample);
  return decodeSurfaceKind(packed) == SurfaceKind::Ground ? std::nullopt
                                                          : std::optional(decodeAlbedo(packed));
}

/// Counts pixels on a grid of about `rows` points along the shorter side. The first pixel is taken as the
/// background colour. `gbuffer` may be null.
PixelCounts countPixels(const Image& image, const Settings& settings, const GBuffer* gbuffer, int rows = 96) {
  const int step = std::max(std::min(image.width, image.height) / rows, 1);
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
      counts.modelColumns.insert(x);
      counts.modelRows.insert(y);
      counts.darkModel += isDark ? 1 : 0;
      counts.blackModel += maxComponent(*albedo) < kBlackAlbedo ? 1 : 0;
    }
  }
  return counts;
}

/// Returns the fraction of the columns or of the rows, whichever is larger, in which a coarse grid finds
/// anything but background.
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
  bool isFound = false;
  model.forEachPrototypePart([&](const MeshInstance& /*instance*/, const MeshPart& part,
                                 const Material& material) { isFound = isFound || test(part, material); });
  return isFound;
}

// The openness of a part is the length of the sum of its faces' area vectors, over its total area. It is 0
// for a closed surface, and one half for a dome. These are the limits for counting a part as one or the
// other.
constexpr double kClosedOpenness = 0.15;
constexpr double kDomeOpenness = 0.5;

/// The parts that isInsideInvertedShell() considers as a shell.
struct ShellCriteria {
  bool isSingleSided;  ///< The value that the part's material must have.
  double maxOpenness;
};

/// Returns whether an inside-out part that is not culled, such as a toon outline or the walls of a room,
/// encloses the rest of the model and so hides it.
bool isInsideInvertedShell(const Model& model, Cull cull, const ShellCriteria& criteria) {
  if (!model.isFlat()) return false;
  const Mesh& mesh = model.mesh();
  const auto isCandidate = [&](const MeshPart& /*part*/, const Material& material) {
    return material.isSingleSided == criteria.isSingleSided && material.isOpaque() &&
           !isCulled(material, cull);
  };
  if (mesh.parts.size() < 2 || !anyPart(model, isCandidate)) return false;
  std::vector<Aabb> boxes(mesh.parts.size());
  std::vector<double> volumes(mesh.parts.size());

  parallelFor(mesh.parts.size(), [&](std::size_t i) {
    // A sample of a few thousand triangles is enough. A prime step avoids aliasing with the rows of a grid
    // mesh.
    const MeshPart& part = mesh.parts[i];
    const std::size_t step = part.triangleCount > 100'000 ? 31 : 1;
    Aabb box;
    glm::dvec4 sum(0);  // The sum of the area vectors, and in w of their dot products with a corner.
    double area = 0;
    for (std::size_t triangle = part.firstTriangle; triangle < part.firstTriangle + part.triangleCount;
         triangle += step) {
      const glm::dvec3 corner = mesh.positions[mesh.indices[3 * triangle]];
      const glm::dvec3 areaVector = mesh.areaVector(triangle) * static_cast<double>(step);
      box.add(corner);
      sum += glm::dvec4(areaVector, glm::dot(areaVector, corner));
      area += glm::length(areaVector);
    }
    boxes[i] = box;

    // The signed volume about the centre of the box is negative for a part that is inside out.
    const bool isClosedEnough = glm::length(glm::dvec3(sum)) < criteria.maxOpenness * area;
    volumes[i] = isClosedEnough ? (sum.w - glm::dot(glm::dvec3(sum), box.centre())) / 6 : 0;
  });
  double outwardVolume = 0;
  double invertedVolume = 0;
  Aabb shell;
  Aabb all;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    const Material& material = model.materials[mesh.parts[i].material];
    if (!material.isOpaque()) continue;
    all = all.unionWith(boxes[i]);
    outwardVolume += std::max(volumes[i], 0.0);
    if (volumes[i] >= 0 || !isCandidate(mesh.parts[i], material)) continue;
    invertedVolume -= volumes[i];
    shell = shell.unionWith(boxes[i]);
  }
  // A shell has a volume like that of the rest, and spans nearly the whole model.
  return outwardVolume > 0 && invertedVolume > outwardVolume / 2 && shell.diagonal() > 0.9 * all.diagonal();
}

std::string explainShell(const char* cull) {
  return fmt::format(
      "an inside-out shell, such as a toon outline or the walls of a room, covers it; --cull {} sees "
      "through it",
      cull);
}

/// Returns the likely cause and its remedy for a model whose albedo is black.
std::string explainBlackSurfaces(const Model& model, const Settings& settings) {
  const Mesh& mesh = *model.instances[0].mesh;
  const auto isBlack = [](glm::u8vec4 colour) {
    return colour.a > 0 && maxComponent(colour) < 255 * kDisplayedBlack;
  };
  // This holds if more than 60% of the vertices are black.
  if (2 * std::ranges::count_if(mesh.colours, isBlack) > 1.2 * static_cast<double>(mesh.colours.size()))
    return "its vertex colours are black; --no-materials leaves them out";
  if (isInsideInvertedShell(model, settings.surface.cull,
                            {.isSingleSided = false, .maxOpenness = kDomeOpenness}))
    return explainShell("back");
  if (!settings.lighting.environment && settings.occlusion.method != Method::Path &&
      anyPart(model,
              [](const MeshPart&, const Material& material) { return material.emission != glm::vec3(0); }))
    return "its colour is emissive, which --preset studio shows";
  if (!settings.load.transparency && anyPart(model, [](const MeshPart&, const Material& material) {
        return material.opacity < 1 || material.transmission > 0;
      }))
    return "dark glass may cover it; --transparency sees through that";
  return "its materials are black; --no-materials or --pass ao shows its shape";
}

/// Returns the likely cause and its remedy for a model that is dark although its albedo is not.
std::string explainDarkness(const Settings& settings, Pass pass) {
  const LightingSettings& lighting = settings.lighting;
  const bool isLit = passInfo(pass).quantity == PassInfo::Quantity::Light;
  if (isLit && lighting.exposure < -2) return "there is too little light; raise --exposure";
  if (isLit && settings.camera.eyeInside) return "the room is dark; --exposure auto brightens it";
  if (isLit && settings.occlusion.method == Method::Path)
    return "little light reaches it, as in a closed room; give --light or --file-lights, --exclude the roof, "
           "or raise --exposure";
  if (isLit && !lighting.environment && lighting.ambient < 0.1)
    return "there is too little light; raise --ambient, or add a --light";
  if (isLit && lighting.environment && !isBuiltInEnvironment(*lighting.environment))
    return "the environment map is dark, or its light is blocked; raise --exposure, or lower --radius";
  return "all of it is occluded, as inside a closed room; lower --radius";
}

bool isCameraPlacedByUser(const CameraSettings& camera) {
  return camera.eye || camera.eyeInside || camera.fileCamera || camera.pose || camera.target ||
         camera.distance || camera.zoom < 1;
}

std::string explainEmptyPicture(const Model& model, const Settings& settings) {
  const CameraSettings& camera = settings.camera;
  if (isCameraPlacedByUser(camera))
    return "the camera is far away, or points away from the model; check --eye, --target and --zoom";
  if (model.spansPlates(settings.load.plate))
    return "the project's build plates lie far apart; --plate N shows one";
  if (!settings.load.transparency &&
      anyPart(model, [](const MeshPart&, const Material& material) { return material.isInvisible; }))
    return "the model's nearly transparent surfaces are left out; --transparency shows them";
  if (settings.load.framing == Framing::All)
    return "the model's parts lie far apart, or it is seen edge-on; try --frame subject, --exclude or "
           "--azimuth";
  return "the model's parts lie far apart, or it is seen edge-on or from behind; try --exclude, --azimuth "
         "or --cull none";
}

/// Returns a hint if the picture is nearly empty or the model is nearly black.
std::vector<std::string> hintsFromPixels(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                         const std::function<const GBuffer&()>& gbuffer) {
  const PassInfo& info = passInfo(pass);
  const Settings& settings = plan.settings;
  const bool showsLight =
      info.quantity == PassInfo::Quantity::Light || info.quantity == PassInfo::Quantity::Visibility;
  const bool showsColour = showsLight || info.quantity == PassInfo::Quantity::Albedo;
  const bool hasSolidGround = plan.camera.ground && plan.settings.lighting.groundStyle == GroundStyle::Solid;
  // A very coarse count clears a picture that is far from both limits, which matters for small, fast frames.
  if (const PixelCounts rough = countPixels(image, settings, /*gbuffer=*/nullptr, /*rows=*/16);
      !hasSolidGround && rough.drawn > 3 * kPlatesCoverage * rough.all && (!showsColour || rough.dark == 0))
    return {};
  // A count without the G-buffer clears most other pictures.
  const PixelCounts fromImage = countPixels(image, settings, /*gbuffer=*/nullptr);
  const bool mayBeBlack = showsColour && fromImage.dark > fromImage.drawn / 10;
  const bool mayBeEmpty =
      fromImage.drawn <
          (model.spansPlates(settings.load.plate) ? kPlatesCoverage : kSpecksCoverage) * fromImage.all ||
      hasSolidGround;
  if (!mayBeBlack && !mayBeEmpty) return {};

  const PixelCounts counts = countPixels(image, settings, &gbuffer());
  // Glass is not in the G-buffer, so for a model with glass the drawn pixels count too.
  const double covered = hasGlass(model) ? std::max(counts.model, counts.drawn) : counts.model;
  if (counts.isNearlyEmpty(covered) ||
      (model.spansPlates(settings.load.plate) && covered < kPlatesCoverage * counts.all)) {
    if (plan.isModelTiny) return {};  // The plan has a hint about that already.
    return {"the picture is nearly empty: " + explainEmptyPicture(model, settings)};
  }
  if (!mayBeBlack || 4 * counts.model < counts.drawn) return {};
  const bool hasBlackAlbedo =
      info.quantity != PassInfo::Quantity::Visibility && 2 * counts.blackModel > counts.model;
  if (hasBlackAlbedo && isInsideInvertedShell(model, settings.surface.cull,
                                              {.isSingleSided = true, .maxOpenness = kDomeOpenness}))
    return {"the model is nearly black: " + explainShell("material")};
  if (counts.darkModel <= kMaxDarkFraction * counts.model) return {};
  return {"the model is nearly black: " +
          (hasBlackAlbedo ? explainBlackSurfaces(model, settings) : explainDarkness(settings, pass))};
}

}  // namespace

std::vector<std::string> diagnosePicture(const Image& image, Pass pass, const Model& model, const Plan& plan,
                                         const std::function<const GBuffer&()>& gbuffer) {
  std::vector<std::string> hints = hintsFromPixels(image, pass, model, plan, gbuffer);
  const Settings& settings = plan.settings;
  // A glTF viewer would cull a single-sided shell and show what is inside, so this hint applies whatever the
  // shell's colour.
  if (hints.empty() && pass == Pass::Lit && !isCameraPlacedByUser(settings.camera) &&
      isInsideInvertedShell(model, settings.surface.cull,
                            {.isSingleSided = true, .maxOpenness = kClosedOpenness}))
    hints.push_back("the model is hidden: " + explainShell("material"));
  const PassInfo::Quantity quantity = passInfo(pass).quantity;
  if (isCameraPlacedByUser(settings.camera) ||
      (quantity != PassInfo::Quantity::Light && quantity != PassInfo::Quantity::Visibility))
    return hints;
  if (hidesInterior(model, plan, gbuffer))
    hints.emplace_back(
        "the model is hollow, and only its outside is in view; --eye inside puts the camera within it");
  if (hints.empty() && !plan.isModelTiny && settings.load.framing == Framing::All &&
      !settings.camera.azimuth && settings.camera.fit == Fit::Auto &&
      measureDrawnExtent(image) < kFramedModelExtent && isFramedByStrays(model))
    hints.emplace_back(
        "stray faces or a wide floor make the model small in the frame; --frame subject leaves them out");
  return hints;
}

}  // namespace ssao
