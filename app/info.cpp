// The `info` command, which prints what was read from a model and which values a render would use.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "console.h"
#include "core/base/text.h"
#include "engine/engine.h"
#include "formats/load.h"
#include "ssao/error.h"

namespace ssao::app {
namespace {

/// Formats a scalar or a three-component vector. Floating-point numbers get `digits` significant digits.
std::string formatInfoValue(const Json& value, int digits = 12) {
  if (value.is_array())
    return join({formatInfoValue(value[0], digits), formatInfoValue(value[1], digits),
                 formatInfoValue(value[2], digits)},
                ",");
  if (value.is_number_float()) return fmt::format("{:.{}g}", value.get<double>(), digits);
  return value.is_string() ? value.get<std::string>() : compactJson(value);
}

void printMaterial(const Json& material, const Json& modelFile, Console& console) {
  console.result(
      fmt::format("material      {}: {}{}{}", formatInfoValue(material["name"]),
                  formatCount(material["triangles"], "triangle"),
                  material["diffuse"].is_null() ? "" : ", Kd " + formatInfoValue(material["diffuse"], 4),
                  material["cut_out"] == true ? ", cut out" : ""));
  for (const auto& [keyword, key] : {std::pair{"map_Kd", "texture"}, {"map_d", "opacity_texture"}}) {
    const Json& map = material[key];
    if (map.is_null()) continue;
    console.result(fmt::format(
        "  {:<12}{} -> {}", keyword, formatInfoValue(map["name"]),
        map["file"].is_null()
            ? "not used"
            : fmt::format("{} ({}x{})", map["file"] == modelFile ? "embedded" : formatInfoValue(map["file"]),
                          formatInfoValue(map["width"]), formatInfoValue(map["height"]))));
  }
}

void printModelInfo(const Json& info, const Assignments& resolved, Console& console) {
  const auto line = [&](std::string_view label, const Json& value) {
    console.result(fmt::format("{:<14}{}", label, formatInfoValue(value, 6)));
  };
  for (const char* key : {"file", "format"}) line(key, info[key]);
  line("vertices",
       formatInfoValue(info["vertices"]) + (info["vertex_colours"] == true ? ", with colours" : ""));
  for (const char* key : {"faces", "triangles"}) line(key, info[key]);
  if (info["points"] > 0) line("points", info["points"]);
  line("surface area", info["surface_area"]);
  line("bounds", formatInfoValue(info["bounds"]["min"]) + " to " + formatInfoValue(info["bounds"]["max"]));
  line("diagonal", info["bounds"]["diagonal"]);
  line("up", info["up"]);
  line("up guess", info["up_guess"]);
  if (info["plates"] > 1) line("plates", info["plates"]);
  for (const auto& [name, value] : resolved) line(name, value);
  constexpr std::size_t kMaxListedObjects = 50;
  const Json& objects = info["objects"];
  for (std::size_t i = 0; i < std::min(objects.size(), kMaxListedObjects); ++i) line("object", objects[i]);
  if (objects.size() > kMaxListedObjects)
    line("", fmt::format("and {} more, which --json lists", objects.size() - kMaxListedObjects));
  for (const Json& material : info["materials"]) printMaterial(material, info["file"], console);
  for (const Json& variant : info["variants"]) line("variant", variant);
  for (const Json& clip : info["animations"]) {
    line("animation", fmt::format("{}: '{}', {} s", formatInfoValue(clip["index"]),
                                  formatInfoValue(clip["name"]), formatInfoValue(clip["duration"], 6)));
  }
  for (const Json& camera : info["cameras"]) {
    line("camera",
         fmt::format("{}: '{}', {}, at {}", formatInfoValue(camera["index"]),
                     formatInfoValue(camera[formatInfoValue(camera["name"]).empty() ? "node" : "name"]),
                     formatInfoValue(camera["type"]), formatInfoValue(camera["position"], 6)));
  }
}

ExitCode runInfoCommand(const Arguments& arguments, Console& console) {
  if (arguments.operands().size() != 1) throw UsageError("info needs one model: ssao-render info FILE");
  const std::filesystem::path& file = arguments.operands()[0];
  Settings settings = buildSettings(arguments.assignments());
  settings.load.use.isOnlyMeasured = !settings.camera.eyeInside;
  const auto model = loadModel(file, settings.load);
  const auto [info, plan] = Engine::describe(*model, file, settings);
  printModelInfo(info, plan.resolved, console);
  for (const std::string& warning : model->warnings) console.warning(warning);
  for (const std::string& hint : plan.hints) console.note(hint);
  console.document(info);
  return kDone;
}

}  // namespace

Command infoCommand() {
  return {
      .name = "info",
      .operands = "FILE",
      .summary = "Describe a model, and show the camera and radius that a render would use",
      .flags = settingFlags() + globalFlags(),
      .commonFlags = {{"json", "Print the result as JSON"},
                      {"strict", "Treat warnings as errors, with exit code 3"},
                      {"exclude", "Leave out the objects and materials whose names match"},
                      {"up", "The model's up axis, such as y, z or guess", "AXIS"}},
      .examples = {{"Show the bounds, the materials and where each texture was found", "info scene.obj"},
                   {"Validate an asset: fail if it gives any warning", "info scene.obj --strict --quiet"}},
      .run = runInfoCommand};
}

}  // namespace ssao::app
