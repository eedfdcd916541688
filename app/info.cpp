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

std::string textOf(const Json& value, int digits = 12) {
  if (value.is_array())
    return join({textOf(value[0], digits), textOf(value[1], digits), textOf(value[2], digits)}, ",");
  if (value.is_number_float()) return fmt::format("{:.{}g}", value.get<double>(), digits);
  return value.is_string() ? value.get<std::string>() : compactJson(value);
}

void printMaterial(const Json& material, const Json& modelFile, Console& console) {
  console.result(fmt::format("material      {}: {}{}{}", textOf(material["name"]),
                             counted(material["triangles"], "triangle"),
                             material["diffuse"].is_null() ? "" : ", Kd " + textOf(material["diffuse"], 4),
                             material["cut_out"] == true ? ", cut out" : ""));
  for (const auto& [keyword, key] : {std::pair{"map_Kd", "texture"}, {"map_d", "opacity_texture"}}) {
    const Json& map = material[key];
    if (map.is_null()) continue;
    console.result(fmt::format(
        "  {:<12}{} -> {}", keyword, textOf(map["name"]),
        map["file"].is_null()
            ? "not used"
            : fmt::format("{} ({}x{})", map["file"] == modelFile ? "embedded" : textOf(map["file"]),
                          textOf(map["width"]), textOf(map["height"]))));
  }
}

void printFacts(const Json& facts, const Assignments& resolved, Console& console) {
  const auto line = [&](std::string_view label, const Json& value) {
    console.result(fmt::format("{:<14}{}", label, textOf(value, 6)));
  };
  for (const char* key : {"file", "format"}) line(key, facts[key]);
  line("vertices", textOf(facts["vertices"]) + (facts["vertex_colours"] == true ? ", with colours" : ""));
  for (const char* key : {"faces", "triangles"}) line(key, facts[key]);
  line("surface area", facts["surface_area"]);
  line("bounds", textOf(facts["bounds"]["min"]) + " to " + textOf(facts["bounds"]["max"]));
  line("diagonal", facts["bounds"]["diagonal"]);
  line("up", facts["up"]);
  line("up guess", facts["up_guess"]);
  if (facts["plates"] > 1) line("plates", facts["plates"]);
  for (const auto& [name, value] : resolved) line(name, value);
  constexpr std::size_t kMostListed = 50;
  const Json& objects = facts["objects"];
  for (std::size_t i = 0; i < std::min(objects.size(), kMostListed); ++i) line("object", objects[i]);
  if (objects.size() > kMostListed)
    line("", fmt::format("and {} more, which --json lists", objects.size() - kMostListed));
  for (const Json& material : facts["materials"]) printMaterial(material, facts["file"], console);
  for (const Json& variant : facts["variants"]) line("variant", variant);
  for (const Json& camera : facts["cameras"]) {
    line("camera", fmt::format("{}: '{}', {}, at {}", textOf(camera["index"]),
                               textOf(camera[textOf(camera["name"]).empty() ? "node" : "name"]),
                               textOf(camera["type"]), textOf(camera["position"], 6)));
  }
}

ExitCode runInfoCommand(const Arguments& arguments, Console& console) {
  if (arguments.operands().size() != 1) throw UsageError("info needs one model: ssao-render info FILE");
  const std::filesystem::path& file = arguments.operands()[0];
  Settings settings = buildSettings(arguments.assignments());
  settings.load.factsOnly = true;
  const auto model = loadModel(file, settings.load);
  const auto [facts, plan] = Engine::describe(*model, file, settings);
  printFacts(facts, plan.resolved, console);
  for (const std::string& warning : model->warnings) console.warning(warning);
  for (const std::string& hint : plan.hints) console.note(hint);
  console.document(facts);
  return kDone;
}

}  // namespace

Command infoCommand() {
  return {"info",
          "FILE",
          "Show what the loader understood, and what a render would choose",
          settingFlags() + commonFlags(),
          {{"Bounds, materials, and where each texture was found", "info scene.obj"},
           {"Fail on any warning, as a check on an asset", "info scene.obj --strict --quiet"}},
          runInfoCommand};
}

}  // namespace ssao::app
