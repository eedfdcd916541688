#include "core/settings/table.h"

#include <fmt/format.h>

#include "core/settings/settings.h"
#include "ssao/error.h"

namespace ssao {
namespace {

using namespace syntax;

/// Adds the rows for the fields of one struct within Settings.
template <typename Part>
class SettingGroupBuilder {
 public:
  SettingGroupBuilder(std::vector<Setting>& table, const char* group, Part Settings::*part)
      : table_(table), group_(group), part_(part) {}

  template <typename T>
  Setting& add(const char* name, T Part::*field, const Syntax<T>& syntax, Stage stage,
               const std::string& help) {
    const auto tryParse = [part = part_, field, parse = syntax.parse](Settings& settings,
                                                                      std::string_view text) {
      auto value = parse(trim(text));
      if (value) settings.*part.*field = std::move(*value);
      return value.has_value();
    };
    const auto format = [part = part_, field, format = syntax.format](const Settings& settings) {
      return format(settings.*part.*field);
    };
    return table_.emplace_back(
        Setting{name, group_, stage, help, syntax.info, tryParse, format, true, areRecent_});
  }

  /// Lets the last row also take `word`, which sets `flag` and leaves the row's own field at its default.
  void addKeyword(const std::string& word, bool Part::*flag) {
    Setting& row = table_.back();
    row.syntax.expected += ", or " + word;
    row.tryParse = [=, part = part_, parse = row.tryParse, fallback = row.format({})](Settings& settings,
                                                                                      std::string_view text) {
      const bool isKeyword = asciiLower(trim(text)) == word;
      settings.*part.*flag = isKeyword;
      return parse(settings, isKeyword ? fallback : text);
    };
    row.format = [=, part = part_, format = row.format](const Settings& settings) {
      return settings.*part.*flag ? word : format(settings);
    };
  }

  /// The rows from here on were not in the first release.
  void startRecent() { areRecent_ = true; }

 private:
  std::vector<Setting>& table_;
  const char* group_;
  Part Settings::*part_;
  bool areRecent_ = false;
};

bool hasAsymmetricIntrinsics(const Settings& settings) {
  if (!settings.camera.intrinsics) return false;
  const auto [fx, fy, cx, cy] = *settings.camera.intrinsics;
  return fx != fy || 2 * cx != settings.output.size.width || 2 * cy != settings.output.size.height;
}

void addOutput(std::vector<Setting>& table) {
  using S = OutputSettings;
  SettingGroupBuilder rows(table, "Output", &Settings::output);
  const auto rendered = passes(PassInfo::Availability::RenderOnly);
  rows.add("pass", &S::passes, rendered, Stage::Shading,
           "What the output holds: " + join(rendered.info.choices, ", "));
  for (const PassInfo& pass : kPasses) {
    if (pass.needsCpuDevice && pass.availability != PassInfo::Availability::BakeOnly)
      table.back().deviceRules.push_back({DeviceFeature::CpuLighting, pass.name});
  }
  rows.add("size", &S::size, size(), Stage::View, "Image size in pixels");
  rows.add("supersample", &S::supersample, integer(1, kMaxSupersample), Stage::Raster,
           "Render N by N samples for each pixel, to smooth edges");
  rows.add("background", &S::background, background(), Stage::Shading,
           "Colour behind the model; or environment for the panorama, or transparent");
  rows.startRecent();
  rows.add("quality", &S::quality, integer(1, 100), Stage::Shading,
           "Of a JPEG or WebP output; at 100 a WebP is lossless");
  rows.add("normalize", &S::normalize, onOff(), Stage::Shading,
           "Give depths, positions and the JSON's cameras for the model scaled into a unit cube about the "
           "origin");
}

void addCamera(std::vector<Setting>& table) {
  using S = CameraSettings;
  SettingGroupBuilder rows(table, "Camera", &Settings::camera);
  rows.add("eye", &S::eye, orAuto(point()), Stage::View,
           "Camera position in scene coordinates; auto frames the model, and inside finds a viewpoint within "
           "a room or a building");
  rows.addKeyword("inside", &S::eyeInside);
  rows.add("target", &S::target, orAuto(point()), Stage::View,
           "Point to look at; auto is the centre of the bounding box, shifted to centre a framed model");
  rows.add("fov", &S::fov, number(1, 170, "DEG"), Stage::View,
           "Vertical field of view in degrees; 60 unless given under --eye inside");
  rows.add("up", &S::up, choice<UpAxis>({"x", "y", "z", "-x", "-y", "-z", "auto", "guess"}), Stage::View,
           "The model's up axis; auto is what an FBX or COLLADA file declares, z for STL, 3MF and STEP, and "
           "else y; "
           "guess looks at the shape too");
  rows.add("azimuth", &S::azimuth, orAuto(number(-3600, 3600, "DEG")), Stage::View,
           "Degrees around the target, from the front toward the right; auto is 35, or that of --eye. When "
           "given, the framing holds for a full turn");
  rows.add("elevation", &S::elevation, orAuto(number(-90, 90, "DEG")), Stage::View,
           "Degrees above the target; auto is 25, or that of --eye");
  rows.add("zoom", &S::zoom, number(0.01, 1000, "FACTOR"), Stage::View,
           "Magnify the picture without moving the camera");
  rows.add("ortho", &S::ortho, onOff(), Stage::View, "Use an orthographic projection");
  rows.startRecent();
  rows.add("camera", &S::fileCamera,
           orAuto(name("NAME|INDEX", "a name or an index from 'ssao-render info'"), "none"), Stage::View,
           "Take the place, direction and lens of a camera in a glTF file");
  rows.add(
      "fit", &S::fit, choice<Fit>({"auto", "turn", "sphere"}), Stage::View,
      "Keep the framing and the range of the depth pass the same from any azimuth, or from any direction");
  rows.add("pose", &S::pose, orAuto(pose(), "none"), Stage::View,
           "The camera-to-world matrix in scene coordinates and OpenGL's axes, without its last row");
  rows.add("intrinsics", &S::intrinsics, orAuto(intrinsics(), "none"), Stage::View,
           "Pinhole intrinsics in pixels, in place of --fov; CX and CY count from the top left corner; with "
           "--ortho, FX and FY are pixels in one scene unit")
      .deviceRules = {{DeviceFeature::CpuRasteriser,
                       "(or a lens of --cameras) off centre or with two focal lengths",
                       hasAsymmetricIntrinsics}};
}

void addScene(std::vector<Setting>& table) {
  SettingGroupBuilder surface(table, "Scene", &Settings::surface);
  surface.add("ground", &SurfaceSettings::ground, onOff(), Stage::View, "Put a floor under the model");
  surface.add("cull", &SurfaceSettings::cull, choice<Cull>({"none", "back", "material"}), Stage::View,
              "Hide the faces that are wound away from the camera: all of them, or those whose glTF material "
              "is single-sided");
  surface.add("color", &SurfaceSettings::color, linearColour(), Stage::View,
              "Colour of surfaces that have no material");
  surface.startRecent();
  surface
      .add("texture-filter", &SurfaceSettings::textureFilter,
           choice<TextureFilter>({"trilinear", "anisotropic", "nearest", "auto"}), Stage::View,
           "anisotropic keeps textures sharp at grazing angles; auto does too, and shows pixel art with hard "
           "edges")
      .deviceRules = {{DeviceFeature::CpuRasteriser}};

  SettingGroupBuilder load(table, "Scene", &Settings::load);
  load.add("normals", &LoadSettings::normals, choice<Normals>({"auto", "flat", "smooth"}), Stage::Load,
           "auto takes the file's normals, else its smoothing groups, else a crease angle of 40 degrees");
  load.add("no-materials", &LoadSettings::noMaterials, onOff(), Stage::Load,
           "Ignore materials, textures, cut-outs and vertex colours");
  load.startRecent();
  load.add("frame", &LoadSettings::framing, choice<Framing>({"all", "subject"}), Stage::Load,
           "subject leaves strays, a huge floor and a sky dome out of the framing and of the model's size");
  load.add("transparency", &LoadSettings::transparency, onOff(), Stage::Load,
           "See through glass: MTL d, and glTF's blending and transmission")
      .deviceRules = {{DeviceFeature::CpuLighting}};
  load.add("texture-alpha", &LoadSettings::textureAlpha, choice<TextureAlpha>({"auto", "cut", "ignore"}),
           Stage::Load,
           "Whether a colour texture's alpha makes holes where the file does not say; auto decides by the "
           "texture and the faces that use it, and ignore also overrides the file");
  load.add("kd-space", &LoadSettings::kdSpace, choice<KdSpace>({"linear", "srgb", "auto"}), Stage::Load,
           "What the numbers of a colour in MTL, FBX or COLLADA are; auto goes by the exporter, and else is "
           "linear");
  load.add("exclude", &LoadSettings::excluded, globs(), Stage::Load,
           "Leave out the nodes, objects, groups and materials whose whole name matches; repeat it for more");
  load.add("plate", &LoadSettings::plate, plate(), Stage::Load,
           "The plate of a slicer's project to read; first is the first that holds anything");
  load.add("variant", &LoadSettings::variant, orAuto(name("NAME", "a name from 'ssao-render info'"), "none"),
           Stage::Load, "Take the materials of this variant of a glTF file");
  load.add("tessellation", &LoadSettings::tessellation, orAuto(length(kMinLength)), Stage::Load,
           "How far the mesh of a STEP file may lie from its surfaces, in millimetres or as a share of the "
           "diagonal; auto is 0.025%");
  load.add("asset-root", &LoadSettings::assetRoot, folder(), Stage::Load,
           "Open materials and textures only inside this folder")
      .inRecipe = false;
  load.add("strict", &LoadSettings::strict, onOff(), Stage::Load, "Turn warnings into errors (exit code 3)")
      .inRecipe = false;
}

void addOcclusion(std::vector<Setting>& table) {
  using S = OcclusionSettings;
  SettingGroupBuilder rows(table, "Occlusion", &Settings::occlusion);
  rows.add("method", &S::method, choice<Method>({"ssao", "gtao", "rays", "path"}), Stage::Raster,
           "ssao is the classic look, gtao estimates true occlusion, rays traces it, and path traces bounced "
           "light and glass")
      .deviceRules = {{DeviceFeature::OpenGl, "gtao"}, {DeviceFeature::CpuLighting, "path"}};
  rows.add("radius", &S::radius, length(kMinLength), Stage::Occlusion,
           "How far occlusion reaches, in scene units or as a share of the bounding box's diagonal");
  rows.add("bias", &S::bias, orAuto(length(0)), Stage::Occlusion,
           "ssao: how far in front of a sample a surface must be; auto is a twentieth of the radius, and "
           "more where a small radius needs it");
  rows.add("thickness", &S::thickness, orAuto(length(kMinLength)), Stage::Occlusion,
           "gtao: how deep a surface is taken to be where its back is unknown; auto is 0.4 of the radius");
  rows.add("samples", &S::samples, orAuto(integer(1, kMaxRays)), Stage::Occlusion,
           "Samples or rays for each pixel; auto is 64 for ssao and gtao, 32 for rays; path takes 8 paths "
           "for a pixel, which its --supersample shares out");
  rows.add("power", &S::power, orAuto(number(0.01, 100)), Stage::Shading,
           "Exponent on the blurred occlusion; above 1 darkens it; auto is 3 for ssao, 1 for the others");
  rows.add("kernel", &S::kernel, choice<KernelShape>({"hemisphere", "sphere"}), Stage::Occlusion,
           "ssao: where the samples lie");
  rows.add("noise-size", &S::noiseSize, integer(1, kMaxNoiseSize), Stage::Occlusion,
           "ssao, gtao: side of the rotation tile in pixels, which is also the reach of the blur");
  rows.add("no-range-check", &S::noRangeCheck, onOff(), Stage::Occlusion,
           "ssao: let surfaces far in front occlude too, which gives halos");
  rows.add("blur", &S::blur, choice<Blur>({"bilateral", "box", "none"}), Stage::Blur,
           "Filter that removes the sampling pattern; bilateral keeps edges");
  rows.add("seed", &S::seed, seed(), Stage::Occlusion, "Seed of the sampling pattern");
  rows.startRecent();
  rows.add("bounces", &S::bounces, integer(0, kMaxBounces), Stage::Shading,
           "path: how often light is reflected before it gets to the surface in view; 0 is direct light");
}

void addLighting(std::vector<Setting>& table) {
  using S = LightingSettings;
  SettingGroupBuilder rows(table, "Lighting", &Settings::lighting);
  rows.add("ambient", &S::ambient, number(0, 100), Stage::Shading,
           "Strength of the ambient light, the only light that occlusion dims");
  rows.add(
      "light", &S::lights, orAuto(lights(), "studio"), Stage::Shading,
      "A point light in scene coordinates, or none; repeat it for more. The studio lights follow the camera");
  rows.add("shininess", &S::shininess, number(0.01, 10000), Stage::Shading,
           "Blinn-Phong exponent; higher gives smaller highlights");
  rows.add("attenuation", &S::attenuation, attenuation(), Stage::Shading,
           "A light at distance t is divided by 1 + LINEAR t + QUADRATIC t^2");
  rows.add("encoding", &S::encoding, choice<Encoding>({"srgb", "linear"}), Stage::Shading,
           "How colours are stored in a PNG; occlusion is always linear");

  rows.startRecent();
  rows.add("environment", &S::environment, orAuto(environment(), "none"), Stage::Load,
           "Light from a panorama, in place of the ambient light and the studio lights")
      .deviceRules = {{DeviceFeature::CpuLighting}};
  rows.add("environment-rotation", &S::environmentRotation, number(-3600, 3600, "DEG"), Stage::Occlusion,
           "Degrees to turn the panorama, in the sense of --azimuth");
  rows.add("shadows", &S::shadows, onOff(), Stage::Shading, "Let point lights cast shadows").deviceRules = {
      {DeviceFeature::CpuLighting}};
  rows.add("ground-style", &S::groundStyle, choice<GroundStyle>({"solid", "shadow"}), Stage::Occlusion,
           "shadow makes the floor of --ground invisible but for the shadow on it")
      .deviceRules = {{DeviceFeature::CpuLighting, "shadow"}};
  rows.add(
      "exposure", &S::exposure, number(-20, 20, "STOPS"), Stage::Shading,
      "Each stop doubles all light; auto meters the picture, so that it is neither murky nor washed out");
  rows.addKeyword("auto", &S::autoExposure);
  rows.add("tone-map", &S::toneMap, choice<ToneMap>({"none", "neutral", "aces"}), Stage::Shading,
           "neutral rolls highlights off as Khronos PBR Neutral does, and aces as film; an EXR stays linear")
      .deviceRules = {{DeviceFeature::CpuLighting}};

  SettingGroupBuilder load(table, "Lighting", &Settings::load);
  load.startRecent();
  load.add("file-lights", &LoadSettings::fileLights, onOff(), Stage::Load,
           "path: take the lights of a glTF file too, in place of the studio lights; a candela a square "
           "metre is 1");
}

void addRunning(std::vector<Setting>& table) {
  SettingGroupBuilder rows(table, "Running", &Settings::run);
  rows.add("preset", &RunSettings::preset,
           choice<Preset>({"none", "textbook", "draft", "final", "studio", "photo"}), Stage::Load,
           "A set of defaults, which config files and flags override");
  rows.add("backend", &RunSettings::backend, choice<Backend>({"auto", "gl", "cpu"}), Stage::Occlusion,
           "On an EGL device, where ssao, its blur and the lighting of a PNG run; auto is gl on a GPU and "
           "cpu on a software rasteriser")
      .deviceRules = {{DeviceFeature::OpenGl, "gl"}};
}

void addBaking(std::vector<Setting>& table) {
  const auto baked = passes(PassInfo::Availability::BakeOnly);
  SettingGroupBuilder(table, "Baking", &Settings::output)
      .add("pass", &OutputSettings::passes, baked, Stage::Shading,
           "What an image holds: " + join(baked.info.choices, ", "));
  SettingGroupBuilder rows(table, "Baking", &Settings::bake);
  rows.add(
      "to", &BakeSettings::to, choice<BakeTarget>({"auto", "texture", "vertices"}), Stage::Load,
      "Where a model keeps its occlusion; auto is a texture for a GLB whose UVs allow it, and else vertices");
  rows.add(
      "uv-set", &BakeSettings::uvSet, orAuto(integer(0, kMaxUvSets - 1)), Stage::View,
      "The UVs of a texture, as in glTF's TEXCOORD_N; auto is 0 for an image, and the best one for a GLB");
  rows.add("padding", &BakeSettings::padding, integer(0, 256), Stage::Blur,
           "Texels by which UV islands grow");
  rows.add("side", &BakeSettings::side, choice<Side>({"auto", "front", "back"}), Stage::View,
           "The side of the faces to bake; auto is the front, but for solids that are wound inside out");

  rows.startRecent();
  rows.add(
      "unwrap", &BakeSettings::unwrap, onOff(), Stage::Load,
      "Add new UVs to a GLB, if the model's cannot hold a bake or share texels between places that differ");
  Syntax<std::string> model = name("FILE", "a model's file");
  model.info.kind = ValueKind::File;
  rows.add("from", &BakeSettings::from, orAuto(model, "none"), Stage::Load,
           "Measure on this more detailed model, where the normals of the scene lead")
      .inRecipe = false;
  rows.add("cage", &BakeSettings::cage, orAuto(length(kMinLength)), Stage::View,
           "How far to look for that model on either side; auto goes by the distance between the two");
  rows.add(
      "simplify", &BakeSettings::simplify, orAuto(integer(4, static_cast<int>(kMaxTriangles)), "none"),
      Stage::Load,
      "Make a GLB of at most N triangles with new UVs, and bake normal, albedo and ao from the original");

  // Those that a bake shares with a render, with other help where that speaks of pictures.
  const std::vector<std::pair<std::string, std::string>> shared = {
      {"size", "Texture size in texels"},
      {"radius", ""},
      {"samples",
       "Rays for each texel or point, and 64 by default with irradiance; texels at the rim of an island get "
       "more"},
      {"power", "Exponent on the occlusion; above 1 darkens it"},
      {"blur", "none leaves the noise filter out"},
      {"seed", ""},
      {"bounces", "irradiance: how often light is reflected before it gets to a texel; 0 is direct light"},
      {"environment", "irradiance: the panorama that lights it; unless given, overcast"},
      {"environment-rotation", ""},
      {"exposure", "Each stop doubles all light"},
      {"file-lights", "irradiance: take the lights of a glTF file too"},
      {"variant", ""},
      {"ground", ""},
      {"up", ""},
      {"color", "Albedo of surfaces that have no material"},
      {"normals", ""},
      {"transparency", "Let rays pass through glass: MTL d, and glTF's blending and transmission"},
      {"texture-alpha", ""},
      {"exclude", ""},
      {"plate", ""},
      {"tessellation", ""},
      {"asset-root", ""},
      {"strict", ""}};
  for (const auto& [name, help] : shared) {
    Setting& row = table.emplace_back(requireSetting(name));
    if (!help.empty()) row.help = help;
    if (name == "size") row.group = "Baking";
    if (name == "transparency") row.addedAfterFirstRelease = false;  // The first bakes had it.
    if (name == "color") row.addedAfterFirstRelease = true;
    if (row.group == "Lighting") row.group = "Lightmaps";
  }
}

}  // namespace

void Setting::parse(Settings& settings, std::string_view text) const {
  if (!tryParse(settings, text)) throwInvalidValue(name, syntax, text);
}

const std::vector<Setting>& settingsTable() {
  static const std::vector<Setting> kTable = [] {
    std::vector<Setting> table;
    for (const auto add : {addOutput, addCamera, addScene, addOcclusion, addLighting, addRunning}) add(table);
    return table;
  }();
  return kTable;
}

const std::vector<Setting>& bakeSettingsTable() {
  static const std::vector<Setting> kTable = [] {
    std::vector<Setting> table;
    addBaking(table);
    return table;
  }();
  return kTable;
}

const std::vector<Setting>& unwrapSettingsTable() {
  static const std::vector<Setting> kTable = [] {
    std::vector<Setting> table;
    for (const char* name :
         {"size", "padding", "up", "normals", "exclude", "plate", "tessellation", "asset-root", "strict"})
      table.push_back(*findSetting(name, bakeSettingsTable()));
    table[0].help = "Size of the texture that the charts are packed for";
    table[1].help = "Texels that are kept free round each chart";
    table[0].group = table[1].group = "Layout";
    return table;
  }();
  return kTable;
}

std::vector<std::string> settingNames() {
  std::vector<std::string> names;
  for (const Setting& setting : settingsTable()) names.push_back(setting.name);
  return names;
}

const Setting* findSetting(std::string_view name, const std::vector<Setting>& table) {
  const auto found = std::ranges::find_if(table, [&](const Setting& row) { return row.name == name; });
  return found != table.end() ? &*found : nullptr;
}

const Setting* findSetting(std::string_view name) {
  const Setting* ofRender = findSetting(name, settingsTable());
  return ofRender != nullptr ? ofRender : findSetting(name, bakeSettingsTable());
}

const Setting& requireSetting(std::string_view name) {
  if (const Setting* setting = findSetting(name)) return *setting;
  throw UsageError(fmt::format("unknown setting '{}'{}", name, didYouMean(name, settingNames())));
}

}  // namespace ssao
