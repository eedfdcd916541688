// The rows of the settings table.
//
// To add a setting, give it a field with a default value in settings.h, and add a row to its group below. The
// row must come after a call of sinceVersion(SettingVersion::AfterFirstRelease), and the default must leave
// existing pictures unchanged. Then run `./dev docs`, which regenerates the manual's list of settings and the
// Python signatures.
#include "core/settings/table.h"

#include <fmt/format.h>

#include "core/settings/settings.h"
#include "ssao/error.h"

namespace ssao {
namespace {

using namespace syntax;

/// When a setting was added. Recipes need to tell only these two cases apart.
enum class SettingVersion { FirstRelease, AfterFirstRelease };

/// Adds rows to a settings table for the fields of `Part`, which is one of the structs within Settings.
template <typename Part>
class SettingGroupBuilder {
 public:
  SettingGroupBuilder(std::vector<Setting>& table, const char* group, Part Settings::*part)
      : table_(table), group_(group), part_(part) {}

  /// Adds a row and returns it. `stage` is the first stage that must run again when the setting changes.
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
    return table_.emplace_back(Setting{.name = name,
                                       .group = group_,
                                       .stage = stage,
                                       .help = help,
                                       .syntax = syntax.info,
                                       .tryParse = tryParse,
                                       .format = format,
                                       .addedAfterFirstRelease = version_ != SettingVersion::FirstRelease});
  }

  /// Lets the most recently added row also accept `word`, which sets `flag` and resets the row's own field to
  /// its default.
  void addKeyword(const std::string& word, bool Part::*flag) {
    Setting& row = table_.back();
    row.syntax.expected += ", or " + word;
    row.tryParse = [=, part = part_, parse = row.tryParse, defaultValue = row.format({})](
                       Settings& settings, std::string_view text) {
      const bool isKeyword = asciiLower(trim(text)) == word;
      settings.*part.*flag = isKeyword;
      return parse(settings, isKeyword ? defaultValue : text);
    };
    row.format = [=, part = part_, format = row.format](const Settings& settings) {
      return settings.*part.*flag ? word : format(settings);
    };
  }

  /// Sets the version of the rows that are added from here on. See Setting::addedAfterFirstRelease.
  void sinceVersion(SettingVersion version) { version_ = version; }

 private:
  std::vector<Setting>& table_;
  const char* group_;
  Part Settings::*part_;
  SettingVersion version_ = SettingVersion::FirstRelease;
};

/// Returns whether --intrinsics has two different focal lengths, or a principal point that is off centre.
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
           "The kinds of image to write, separated by commas. The passes are " +
               join(rendered.info.choices, ", "));
  for (const PassInfo& pass : kPasses) {
    if (pass.needsCpuDevice && pass.availability != PassInfo::Availability::BakeOnly)
      table.back().deviceRules.push_back({DeviceFeature::CpuLighting, pass.name});
  }
  rows.add("size", &S::size, size(), Stage::View, "The image size in pixels");
  rows.add("supersample", &S::supersample, integer(1, kMaxSupersample), Stage::Raster,
           "Render N by N samples per pixel, to smooth the edges");
  rows.add("background", &S::background, background(), Stage::Shading,
           "The colour behind the model. It can also be an image file, transparent, or environment to show "
           "the environment map");
  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  rows.add("quality", &S::quality, integer(1, 100), Stage::Shading,
           "The quality of a JPEG or WebP output. At 100, a WebP is lossless");
  rows.add("normalize", &S::normalize, onOff(), Stage::Shading,
           "Scale the model to fit a unit cube centred on the origin. This affects the depth and "
           "position passes, --distance, and the cameras in JSON output");
}

void addCamera(std::vector<Setting>& table) {
  using S = CameraSettings;
  SettingGroupBuilder rows(table, "Camera", &Settings::camera);
  rows.add("eye", &S::eye, orAuto(point()), Stage::View,
           "The camera position in scene coordinates. The value auto frames the whole model, and "
           "inside finds a viewpoint within a room or a building");
  rows.addKeyword("inside", &S::eyeInside);
  rows.add("target", &S::target, orAuto(point()), Stage::View,
           "The point that the camera looks at. The value auto is the centre of the bounding box, "
           "shifted so that an automatically framed model is centred in the image");
  rows.add("fov", &S::fov, number(1, 170, "DEG"), Stage::View,
           "The vertical field of view in degrees. With --eye inside, the default is 60");
  rows.add("up", &S::up, choice<UpAxis>({"x", "y", "z", "-x", "-y", "-z", "auto", "guess"}), Stage::View,
           "The model's up axis. The value auto is the axis that an FBX or COLLADA file declares, z "
           "for STL, 3MF and STEP, and y for other formats; guess also examines the model's shape");
  rows.add("azimuth", &S::azimuth, orAuto(number(-3600, 3600, "DEG")), Stage::View,
           "The camera's angle around the target in degrees, from the front toward the right. The "
           "value auto is 35, or the angle of --eye. If you give an azimuth, the model is framed so "
           "that it fits at every azimuth");
  rows.add("elevation", &S::elevation, orAuto(number(-90, 90, "DEG")), Stage::View,
           "The camera's angle above the target in degrees. The value auto is 25, or the angle of "
           "--eye");
  rows.add("zoom", &S::zoom, number(0.01, 1000, "FACTOR"), Stage::View,
           "Magnify the picture without moving the camera");
  rows.add("ortho", &S::ortho, onOff(), Stage::View, "Use an orthographic projection");
  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  rows.add("camera", &S::fileCamera,
           orAuto(name("NAME|INDEX", "a name or an index from 'ssao-render info'"), "none"), Stage::View,
           "Use the position, direction and projection of a camera in a glTF file");
  rows.add("fit", &S::fit, choice<Fit>({"auto", "turn", "sphere"}), Stage::View,
           "Keep the framing and the range of the depth pass constant as the camera moves. With "
           "turn, they are the same at every azimuth; with sphere, from every direction");
  rows.add(
      "distance", &S::distance, orAuto(length(kMinLength)), Stage::View,
      "The camera's distance from the target, in scene units or as a percentage of the model's diagonal. "
      "With --normalize, the unit is the model's longest side. The value auto frames the whole model");
  rows.add("pose", &S::pose, orAuto(pose(), "none"), Stage::View,
           "The first three rows of the camera-to-world matrix. It is in scene coordinates, and the "
           "camera has OpenGL's axes: it looks along -Z, with +Y up");
  rows.add("intrinsics", &S::intrinsics, orAuto(intrinsics(), "none"), Stage::View,
           "Pinhole intrinsics in pixels, in place of --fov. CX and CY are measured from the top "
           "left corner. With --ortho, FX and FY are pixels per scene unit")
      .deviceRules = {{DeviceFeature::CpuRasteriser,
                       "(or a camera from --cameras) that is off centre or has two focal lengths",
                       hasAsymmetricIntrinsics}};
}

void addScene(std::vector<Setting>& table) {
  SettingGroupBuilder surface(table, "Scene", &Settings::surface);
  surface.add("ground", &SurfaceSettings::ground, onOff(), Stage::View, "Put a floor under the model");
  surface.add("cull", &SurfaceSettings::cull, choice<Cull>({"none", "back", "material"}), Stage::View,
              "Hide the faces that point away from the camera. The value back hides all of them, and "
              "material only those whose glTF material is single-sided");
  surface.add("color", &SurfaceSettings::color, linearColour(), Stage::View,
              "The colour of surfaces that have no material");
  surface.sinceVersion(SettingVersion::AfterFirstRelease);
  surface
      .add("texture-filter", &SurfaceSettings::textureFilter,
           choice<TextureFilter>({"trilinear", "anisotropic", "nearest", "auto"}), Stage::View,
           "How textures are filtered. The value anisotropic keeps them sharp at grazing angles; "
           "auto does so too, and also shows pixel art with hard edges")
      .deviceRules = {{DeviceFeature::CpuRasteriser}};

  SettingGroupBuilder load(table, "Scene", &Settings::load);
  load.add("normals", &LoadSettings::normals, choice<Normals>({"auto", "flat", "smooth"}), Stage::Load,
           "Where the shading normals come from. The value auto uses the file's normals, or else its "
           "smoothing groups, or else a crease angle of 40 degrees");
  load.add("no-materials", &LoadSettings::noMaterials, onOff(), Stage::Load,
           "Ignore materials, textures, alpha cut-outs and vertex colours");
  load.sinceVersion(SettingVersion::AfterFirstRelease);
  load.add("frame", &LoadSettings::framing, choice<Framing>({"all", "subject"}), Stage::Load,
           "What the camera frames. The value subject leaves stray geometry, a huge floor and a sky "
           "dome out of the framing and out of the model's size");
  load.add("transparency", &LoadSettings::transparency, onOff(), Stage::Load,
           "Draw glass and other transparent surfaces. It applies to d in an MTL file, and to alpha "
           "blending and transmission in glTF")
      .deviceRules = {{DeviceFeature::CpuLighting}};
  load.add("texture-alpha", &LoadSettings::textureAlpha, choice<TextureAlpha>({"auto", "cut", "ignore"}),
           Stage::Load,
           "Whether a colour texture's alpha cuts holes when the file does not say. The value auto "
           "decides from the texture and the faces that use it, and ignore also overrides what the "
           "file says");
  load.add("kd-space", &LoadSettings::kdSpace, choice<KdSpace>({"linear", "srgb", "auto"}), Stage::Load,
           "The colour space of the material colours in MTL, FBX and COLLADA files. The value auto "
           "decides by the program that exported the file, and otherwise means linear");
  load.add("exclude", &LoadSettings::excluded, globs(), Stage::Load,
           "Leave out the nodes, objects, groups and materials whose whole name matches this "
           "pattern; repeat it for several patterns");
  load.add("plate", &LoadSettings::plate, plate(), Stage::Load,
           "The build plate to read from a slicer's 3MF project. The value first is the first plate "
           "that is not empty");
  load.add("variant", &LoadSettings::variant, orAuto(name("NAME", "a name from 'ssao-render info'"), "none"),
           Stage::Load, "Use this material variant of a glTF file");
  load.add("tessellation", &LoadSettings::tessellation, orAuto(length(kMinLength)), Stage::Load,
           "The maximum distance between a STEP file's surfaces and the mesh that is made from them. "
           "It is in millimetres, or a percentage of the model's diagonal; auto is 0.025%");
  load.add("animation", &LoadSettings::animation,
           orAuto(name("NAME|INDEX", "a name or an index from 'ssao-render info'"), "none"), Stage::Load,
           "Pose the model by this animation clip of a glTF or FBX file. The views command plays the clip");
  load.add("time", &LoadSettings::time, orAuto(number(-1e9, 1e9, "SECONDS"), "none"), Stage::Load,
           "The moment to show, in seconds from the start of the clip. Without --animation, it takes the "
           "first clip. A time outside the clip is clamped");
  load.add("point-size", &LoadSettings::pointSize, orAuto(length(kMinLength)), Stage::Load,
           "The diameter of the points of a point cloud, in scene units or as a percentage of its diagonal. "
           "The value auto follows the local spacing, so that the points close the surface");
  load.add("asset-root", &LoadSettings::assetRoot, folder(), Stage::Load,
           "Open material and texture files only if they are inside this folder")
      .inRecipe = false;
  load.add("strict", &LoadSettings::strict, onOff(), Stage::Load,
           "Treat warnings as errors, with exit code 3")
      .inRecipe = false;
}

void addOcclusion(std::vector<Setting>& table) {
  using S = OcclusionSettings;
  SettingGroupBuilder rows(table, "Occlusion", &Settings::occlusion);
  rows.add("method", &S::method, choice<Method>({"ssao", "gtao", "rays", "path"}), Stage::Raster,
           "How occlusion is computed. ssao is classic screen-space ambient occlusion, gtao "
           "estimates true occlusion in screen space, rays ray-traces it, and path is a path tracer "
           "with bounced light and glass")
      .deviceRules = {{DeviceFeature::OpenGl, "gtao"}, {DeviceFeature::CpuLighting, "path"}};
  rows.add("radius", &S::radius, length(kMinLength), Stage::Occlusion,
           "The distance within which surfaces occlude each other. It is in scene units, or a "
           "percentage of the diagonal of the model's bounding box");
  rows.add("bias", &S::bias, orAuto(length(0)), Stage::Occlusion,
           "For ssao, how far a surface must be in front of a sample to occlude it. The value auto "
           "is a twentieth of the radius, or more where a small radius would make surfaces occlude "
           "themselves");
  rows.add("thickness", &S::thickness, orAuto(length(kMinLength)), Stage::Occlusion,
           "For gtao, the assumed thickness of a surface whose back is unknown. The value auto is "
           "0.4 times the radius");
  rows.add("samples", &S::samples, orAuto(integer(1, kMaxRays)), Stage::Occlusion,
           "The number of kernel samples, rays or paths for each of a pixel's --supersample samples. Without "
           "a preset, auto is 64 for ssao and gtao, and 32 for rays. For path, auto is 8 paths for the whole "
           "pixel");
  rows.add("power", &S::power, orAuto(number(0.01, 100)), Stage::Shading,
           "The exponent that is applied to the blurred occlusion. Values above 1 darken it; auto is "
           "3 for ssao, and 1 for the other methods");
  rows.add("kernel", &S::kernel, choice<KernelShape>({"hemisphere", "sphere"}), Stage::Occlusion,
           "For ssao, the shape of the volume that is sampled around each point");
  rows.add("noise-size", &S::noiseSize, integer(1, kMaxNoiseSize), Stage::Occlusion,
           "For ssao and gtao, the side in pixels of the tile of random rotations. It also sets the "
           "size of the blur");
  rows.add("no-range-check", &S::noRangeCheck, onOff(), Stage::Occlusion,
           "For ssao, let surfaces occlude even if they are far in front, which causes halos");
  rows.add("blur", &S::blur, choice<Blur>({"bilateral", "box", "none"}), Stage::Blur,
           "The filter that removes the sampling noise. The bilateral filter preserves edges");
  rows.add("seed", &S::seed, seed(), Stage::Occlusion, "The random seed of the sampling pattern");
  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  rows.add("bounces", &S::bounces, integer(0, kMaxBounces), Stage::Shading,
           "For path, how many times light may be reflected before it reaches the visible surface. "
           "With 0, there is only direct light");
  rows.add("denoiser", &S::denoiser, choice<DenoiserKind>({"builtin", "oidn"}), Stage::Shading,
           "For path, what removes the noise. The value oidn is Intel Open Image Denoise, which does better "
           "in interiors and is a separate download");
}

void addLighting(std::vector<Setting>& table) {
  using S = LightingSettings;
  SettingGroupBuilder rows(table, "Lighting", &Settings::lighting);
  rows.add("ambient", &S::ambient, number(0, 100), Stage::Shading,
           "The strength of the ambient light. Occlusion dims this light, and not the point lights");
  rows.add("light", &S::lights, orAuto(lights(), "studio"), Stage::Shading,
           "A point light in scene coordinates; repeat it for several lights. The value none turns "
           "the point lights off, and studio selects built-in lights that follow the camera");
  rows.add("shininess", &S::shininess, number(0.01, 10000), Stage::Shading,
           "The Blinn-Phong exponent. Higher values give smaller highlights");
  rows.add("attenuation", &S::attenuation, attenuation(), Stage::Shading,
           "How point lights fade with distance. At the distance t, a light is divided by 1 + LINEAR "
           "t + QUADRATIC t^2");
  rows.add("encoding", &S::encoding, choice<Encoding>({"srgb", "linear"}), Stage::Shading,
           "The encoding of the colours in a PNG. Occlusion is always stored linearly");

  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  rows.add("environment", &S::environment, orAuto(environment(), "none"), Stage::Load,
           "Light the model with an environment map, in place of the ambient light and the studio "
           "lights. It can be studio, overcast, or an HDR or EXR file")
      .deviceRules = {{DeviceFeature::CpuLighting}};
  rows.add("environment-rotation", &S::environmentRotation, number(-3600, 3600, "DEG"), Stage::Occlusion,
           "Rotate the environment map by this many degrees, in the same direction as --azimuth");
  rows.add("sun", &S::suns, suns(), Stage::Shading,
           "A directional light, given by the direction toward it in scene coordinates; repeat it for "
           "several lights. It replaces the studio lights");
  rows.add("shadows", &S::shadows, onOff(), Stage::Shading,
           "Let point lights and directional lights cast shadows")
      .deviceRules = {{DeviceFeature::CpuLighting}};
  rows.add("ground-style", &S::groundStyle, choice<GroundStyle>({"solid", "shadow"}), Stage::Occlusion,
           "How the floor of --ground is drawn. The value shadow makes it a shadow catcher, which is "
           "invisible except for the shadow on it")
      .deviceRules = {{DeviceFeature::CpuLighting, "shadow"}};
  rows.add("exposure", &S::exposure, number(-20, 20, "STOPS"), Stage::Shading,
           "The exposure in stops, each of which doubles the brightness. The value auto meters the "
           "picture, so that it is neither too dark nor washed out");
  rows.addKeyword("auto", &S::autoExposure);
  rows.add("tone-map", &S::toneMap, choice<ToneMap>({"none", "neutral", "aces"}), Stage::Shading,
           "How highlights are compressed. The value neutral is Khronos PBR Neutral, and aces is a "
           "filmic curve. An EXR always stays linear")
      .deviceRules = {{DeviceFeature::CpuLighting}};

  SettingGroupBuilder load(table, "Lighting", &Settings::load);
  load.sinceVersion(SettingVersion::AfterFirstRelease);
  load.add("file-lights", &LoadSettings::fileLights, onOff(), Stage::Load,
           "For path, use the lights of a glTF file in place of the studio lights. A pixel value of "
           "1 is then one candela per square metre");
}

void addDrawing(std::vector<Setting>& table) {
  using S = DrawingSettings;
  SettingGroupBuilder rows(table, "Drawing", &Settings::drawing);
  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  rows.add("edges", &S::edges, choice<EdgeStyle>({"none", "feature", "wire"}), Stage::Shading,
           "Draw lines on the lit picture. The value feature draws silhouettes, creases and the borders of "
           "objects and of STEP faces, and wire draws the edges of the file's polygons");
  rows.add("edge-width", &S::edgeWidth, number(0.1, 64, "PIXELS"), Stage::Shading,
           "The width of the lines in pixels");
  rows.add("edge-color", &S::edgeColor, linearColour(), Stage::Shading, "The colour of the lines");
  rows.add("section", &S::section, orAuto(section(), "none"), Stage::View,
           "Cut away what lies above a plane, and cap the solids that it cuts. The length is a coordinate, "
           "or a percentage of the model's extent, as in y=50%. With -y, the part below is cut away");
}

void addShaders(std::vector<Setting>& table) {
  SettingGroupBuilder rows(table, "Shaders", &Settings::shaders);
  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  Syntax<std::string> shaderFolder = name("DIR", "a folder, or builtin");
  shaderFolder.info.kind = ValueKind::ShaderFolder;
  rows.add("shader-dir", &ShaderSettings::folder, orAuto(shaderFolder, "none"), Stage::Raster,
           "Replace the built-in shaders with the files of the same name in this folder, and run all stages "
           "in GLSL. The value builtin runs the built-in shaders in the same way")
      .deviceRules = {{DeviceFeature::OpenGl}};
}

void addRunning(std::vector<Setting>& table) {
  SettingGroupBuilder rows(table, "Running", &Settings::run);
  rows.add("preset", &RunSettings::preset,
           choice<Preset>({"none", "textbook", "draft", "final", "studio", "photo", "drawing"}), Stage::Load,
           "A named set of defaults, which config files and flags override. draft and final lower "
           "and raise the quality, studio makes a product shot, photo adds bounced light and glass "
           "to that, drawing makes a CAD illustration, and textbook is the classic SSAO tutorial");
  rows.add("backend", &RunSettings::backend, choice<Backend>({"auto", "gl", "cpu"}), Stage::Occlusion,
           "Where ssao, its blur and the lighting of a PNG run on an EGL device. The value gl is "
           "GLSL, and cpu is C++; auto is gl on a GPU, and cpu on a software rasteriser")
      .deviceRules = {{DeviceFeature::OpenGl, "gl"}};
}

void addBaking(std::vector<Setting>& table) {
  const auto baked = passes(PassInfo::Availability::BakeOnly);
  SettingGroupBuilder(table, "Baking", &Settings::output)
      .add("pass", &OutputSettings::passes, baked, Stage::Shading,
           "The kinds of map to bake, separated by commas. The passes are " + join(baked.info.choices, ", "));
  SettingGroupBuilder rows(table, "Baking", &Settings::bake);
  rows.add("to", &BakeSettings::to, choice<BakeTarget>({"auto", "texture", "vertices"}), Stage::Load,
           "Where a baked model stores its occlusion. The value auto is a texture for a GLB whose "
           "UVs are suitable, and otherwise the vertices");
  rows.add("uv-set", &BakeSettings::uvSet, orAuto(integer(0, kMaxUvSets - 1)), Stage::View,
           "The UV set to bake into, numbered like glTF's TEXCOORD_N. The value auto is 0 for an "
           "image, and the most suitable set for a GLB");
  rows.add("padding", &BakeSettings::padding, integer(0, 256), Stage::Blur,
           "The number of texels by which UV islands are dilated");
  rows.add("side", &BakeSettings::side, choice<Side>({"auto", "front", "back"}), Stage::View,
           "The side of the faces to bake. The value auto is the front, except for solids that are "
           "wound inside out");

  rows.sinceVersion(SettingVersion::AfterFirstRelease);
  rows.add("unwrap", &BakeSettings::unwrap, onOff(), Stage::Load,
           "Add new UVs to a GLB if the model needs them. That is so if its own UVs are unsuitable "
           "for a bake, or give the same texels to places that differ");
  Syntax<std::string> model = name("FILE", "a model's file");
  model.info.kind = ValueKind::File;
  rows.add("from", &BakeSettings::from, orAuto(model, "none"), Stage::Load,
           "Bake from this high-poly model, by casting rays along the normals of the low-poly one")
      .inRecipe = false;
  rows.add("cage", &BakeSettings::cage, orAuto(length(kMinLength)), Stage::View,
           "How far to search for the high-poly model on each side of the surface. The value auto is "
           "derived from the distance between the two models");
  rows.add("simplify", &BakeSettings::simplify, orAuto(integer(4, static_cast<int>(kMaxTriangles)), "none"),
           Stage::Load,
           "Make a low-poly GLB with at most N triangles and new UVs. The normal, albedo and ao "
           "passes are baked into it from the original");

  // The settings that a bake shares with a render. The second string is the bake's help text. If it is empty,
  // the render's help is used.
  const std::vector<std::pair<std::string, std::string>> shared = {
      {"size", "The texture size in texels"},
      {"radius", ""},
      {"samples",
       "The number of rays per texel or sample point. With the irradiance pass, the default is "
       "64. Texels on the border of a UV island get more rays"},
      {"power", "The exponent that is applied to the occlusion. Values above 1 darken it"},
      {"blur", "The filter that removes the sampling noise. The value none turns it off"},
      {"seed", ""},
      {"bounces",
       "For irradiance, how many times light may be reflected before it reaches a texel. With 0, "
       "there is only direct light"},
      {"denoiser",
       "For irradiance, what removes the noise. The value oidn is Intel Open Image Denoise, which is a "
       "separate download"},
      {"environment",
       "For irradiance, the environment map that lights the model. That pass uses overcast "
       "unless you give another"},
      {"environment-rotation", ""},
      {"exposure", "The exposure in stops, each of which doubles the brightness"},
      {"file-lights", "For irradiance, also use the lights of a glTF file"},
      {"variant", ""},
      {"ground", ""},
      {"up", ""},
      {"color", "The albedo of surfaces that have no material"},
      {"normals", ""},
      {"transparency",
       "Let rays pass through glass and other transparent surfaces. It applies to d in an MTL "
       "file, and to alpha blending and transmission in glTF"},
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
    // The first release of `bake` already had --transparency, but did not have --color.
    if (name == "transparency") row.addedAfterFirstRelease = false;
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
    for (const auto add :
         {addOutput, addCamera, addScene, addOcclusion, addLighting, addDrawing, addShaders, addRunning})
      add(table);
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
    Setting& sizeRow = table[0];
    Setting& paddingRow = table[1];
    sizeRow.help = "The size in texels of the texture that the charts are packed for";
    paddingRow.help = "The number of texels that are kept free around each chart";
    sizeRow.group = paddingRow.group = "Layout";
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
  if (isShaderParameter(name)) return findShaderParameter(name);
  const Setting* renderSetting = findSetting(name, settingsTable());
  return renderSetting != nullptr ? renderSetting : findSetting(name, bakeSettingsTable());
}

const Setting& requireSetting(std::string_view name) {
  if (const Setting* setting = findSetting(name)) return *setting;
  if (isShaderParameter(name))
    throw UsageError(
        fmt::format("'{}' is not a name that a shader can have", name.substr(name.find('.') + 1)));
  throw UsageError(fmt::format("unknown setting '{}'{}", name, didYouMean(name, settingNames())));
}

}  // namespace ssao
