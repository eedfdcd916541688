#include "formats/obj/mtl_parser.h"

#include <fmt/format.h>
#include <tiny_obj_loader.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "core/base/text.h"
#include "formats/common/exporter.h"
#include "formats/obj/mtl_surface.h"
#include "formats/obj/statements.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr std::size_t kMaxMaterials = 1'000'000;

/// A material whose statements are being collected. The colour and the first three maps are rewritten
/// statements for tinyobjloader, which never sees the name of the material or of its files.
struct MtlDraft {
  Material material;
  std::string colour;
  std::string colourMap;
  std::string opacityMap;
  std::string emissionMap;
  std::string ambientMap;    ///< The arguments of map_Ka.
  bool hasDissolve = false;  ///< True once a d statement has been read.
  MtlNumbers numbers;
};

std::string_view firstWord(std::string_view text) {
  return text.substr(0, text.find_first_of(" \t"));
}

void dropFirstWord(std::string_view& text) {
  text = trim(text.substr(firstWord(text).size()));
}

/// Splits the arguments of a map statement into the file name and the options, which may come before or after
/// the name.
class MapStatement {
 public:
  explicit MapStatement(std::string_view arguments) {
    takeOptions(arguments);
    std::size_t end = 0;
    while ((end = arguments.find_first_of(" \t", end + 1)) != std::string_view::npos) {
      if (arguments[end + 1] == '-' && isOption(firstWord(arguments.substr(end + 1)))) break;
    }
    name_ = trim(arguments);
    if (end == std::string_view::npos) return;
    // Trailing options must run to the end of the line. Otherwise they belong to the name, as in "wall -s
    // copy.png".
    MapStatement trial = *this;
    std::string_view tail = trim(arguments.substr(end));
    trial.takeOptions(tail);
    if (!withoutComment(tail).empty()) return;
    *this = trial;
    name_ = trim(arguments.substr(0, end));
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  /// Returns the arguments in canonical form, with every option value spelled out and a dummy file name.
  [[nodiscard]] std::string rewritten() const {
    return fmt::format("-s {} {} 1 -o {} {} 0 -clamp {} file", scale_.x, scale_.y, offset_.x, offset_.y,
                       clamp_ ? "on" : "off");
  }

  [[nodiscard]] TextureMap asMap() const {
    TextureMap map;
    map.name = name_;
    map.scale = scale_;
    map.offset = offset_;
    map.wrap.fill(clamp_ ? Wrap::Clamp : Wrap::Repeat);
    return map;
  }

 private:
  /// Returns the maximum count of numbers that each option takes. 0 means that it takes one word instead.
  static const std::map<std::string, int>& options() {
    static const std::map<std::string, int> kOptions = {
        {"-s", 3},     {"-o", 3},      {"-t", 3},       {"-mm", 2},        {"-bm", 1},
        {"-boost", 1}, {"-texres", 1}, {"-clamp", 0},   {"-blendu", 0},    {"-blendv", 0},
        {"-cc", 0},    {"-type", 0},   {"-imfchan", 0}, {"-colorspace", 0}};
    return kOptions;
  }

  static bool isOption(std::string_view word) { return options().contains(asciiLower(word)); }

  /// Parses the options at the start of `text`, and removes them from it.
  void takeOptions(std::string_view& text) {
    while (isOption(firstWord(text))) {
      const std::string option = asciiLower(firstWord(text));
      dropFirstWord(text);
      const int maxValues = options().at(option);
      if (option == "-clamp") {
        const std::string word = asciiLower(firstWord(text));
        clamp_ = word != "off" && word != "0";
        if (!clamp_ || word == "on" || word == "1") dropFirstWord(text);
      } else if (maxValues == 0) {
        dropFirstWord(text);
      }
      for (int i = 0; i < maxValues; ++i) {
        const auto value = readNumber(firstWord(text));
        if (!value || !(std::abs(*value) < 1e9)) break;
        if (i < 2 && option == "-s") scale_[i] = *value;
        if (i < 2 && option == "-o") offset_[i] = *value;
        dropFirstWord(text);
      }
    }
  }

  std::string name_;
  glm::dvec2 scale_{1, 1};
  glm::dvec2 offset_{0, 0};
  bool clamp_ = false;
};

/// Parses red, green and blue. A single number means a grey.
NumberList readRgb(std::string_view arguments) {
  NumberList list = readNumbers(arguments, 3);
  if (const NumberList grey = readNumbers(arguments, 1); !list.problem.empty() && grey.values.size() == 1) {
    list = grey;
    list.values.resize(3, grey.values[0]);
  }
  return list;
}

/// Reads Ke, which unlike Kd may be far above 1. An unreadable value is ignored.
void readEmission(std::string_view arguments, MtlDraft& draft) {
  const NumberList list = readRgb(arguments);
  if (!list.problem.empty()) return;
  const glm::dvec3 rgb(list.values[0], list.values[1], list.values[2]);
  if (!std::isnan(rgb.r + rgb.g + rgb.b)) draft.material.emission = glm::clamp(rgb, 0.0, 1e6);
}

/// Reads Kd. Returns the cause if the statement is unusable, and "" otherwise.
std::string readColour(std::string_view arguments, MtlDraft& draft) {
  const NumberList list = readRgb(arguments);
  if (!list.problem.empty()) return list.problem;
  const std::vector<double>& rgb = list.values;
  if (std::isnan(rgb[0] + rgb[1] + rgb[2])) return "the colour is not finite";
  // A value a little above 1 is an over-bright colour, not a nearly black one on a scale of 0 to 255.
  constexpr double kMaxOverBright = 16;
  const double fullScale = std::max({rgb[0], rgb[1], rgb[2]}) > kMaxOverBright ? 255 : 1;
  const auto unit = [&](double value) { return std::clamp(value / fullScale, 0.0, 1.0); };
  draft.colour = fmt::format("Kd {} {} {}\n", unit(rgb[0]), unit(rgb[1]), unit(rgb[2]));
  return {};
}

void applyOptions(const tinyobj::texture_option_t& options, TextureMap& map) {
  map.scale = {options.scale[0], options.scale[1]};
  map.offset = {options.origin_offset[0], options.origin_offset[1]};
  map.wrap.fill(options.clamp ? Wrap::Clamp : Wrap::Repeat);
}

Material parseDraft(const MtlDraft& draft) {
  std::istringstream stream("newmtl material\n" + draft.colour + draft.colourMap + draft.opacityMap +
                            draft.emissionMap);
  std::map<std::string, int> names;
  std::vector<tinyobj::material_t> parsed;
  std::string ignored;
  tinyobj::LoadMtl(&names, &parsed, &stream, &ignored, &ignored);
  const tinyobj::material_t& read = parsed.at(0);

  Material material = draft.material;
  if (!draft.colour.empty()) material.diffuse = {read.diffuse[0], read.diffuse[1], read.diffuse[2]};
  applyOptions(read.diffuse_texopt, material.colourMap);
  applyOptions(read.alpha_texopt, material.opacityMap);
  applyOptions(read.emissive_texopt, material.emissionMap);
  // Exporters write a black Ke, or none, beside a map that is meant to show at full strength.
  if (!material.emissionMap.name.empty() && material.emission == glm::vec3(0))
    material.emission = glm::vec3(1);
  return material;
}

/// Reads a map statement. `keyword` is "map_kd", "map_d" or "map_ke".
void readMap(std::string_view keyword, std::string_view arguments, MtlDraft& draft) {
  const MapStatement map(arguments);
  if (withoutComment(map.name()).empty() && map.name().find('.') == std::string::npos) return;
  const auto take = [&](const char* spelling, TextureMap& target, std::string& statement) {
    if (keyword != asciiLower(spelling)) return;
    target.name = map.name();
    statement = fmt::format("{} {}\n", spelling, map.rewritten());
  };
  take("map_Kd", draft.material.colourMap, draft.colourMap);
  take("map_d", draft.material.opacityMap, draft.opacityMap);
  take("map_Ke", draft.material.emissionMap, draft.emissionMap);
}

/// Reads d (if `isDissolve`) or Tr. Exporters disagree about whether Tr is opacity or transparency, so d
/// takes precedence. Both 0 and 1 give an opaque material, since nobody means a material to be invisible.
void readOpacity(std::string_view arguments, bool isDissolve, MtlDraft& draft) {
  const auto value = parseNumber(firstWord(withoutComment(arguments)));
  if (!value || (draft.hasDissolve && !isDissolve)) return;
  draft.hasDissolve = isDissolve;
  const double opacity = isDissolve ? *value : 1 - *value;
  draft.material.opacity = opacity > 0 && opacity < 1 ? static_cast<float>(opacity) : 1;
}

/// Applies a statement to the draft. Returns the cause if an essential statement is unusable, and ""
/// otherwise.
std::string readStatement(const Statement& statement, MtlDraft& draft) {
  const auto& [keyword, arguments] = statement;
  if (keyword == "kd") return readColour(arguments, draft);
  if (keyword == "ke") readEmission(arguments, draft);
  if (keyword == "map_kd" || keyword == "map_d" || keyword == "map_ke") readMap(keyword, arguments, draft);
  if (keyword == "d" || keyword == "tr") readOpacity(arguments, /*isDissolve=*/keyword == "d", draft);
  if (keyword == "map_bump" || keyword == "bump" || keyword == "norm")
    draft.material.mapsLostInGlb |= kNormalMaps;
  if (keyword == "map_ks" || keyword == "map_ns" || keyword == "map_pr" || keyword == "map_pm" ||
      keyword == "disp")
    draft.material.mapsLostInGlb |= kOtherMaps;
  if (keyword == "map_ka") draft.ambientMap = arguments;
  return {};
}

/// Collects a statement's numbers or map for applyMtlSurface(), if that uses it.
void readSurfaceStatement(const Statement& statement, bool isFromBlender, MtlDraft& draft) {
  const auto& [keyword, arguments] = statement;
  const std::optional<MapSlot> slot = findMtlMapSlot(keyword, isFromBlender);
  if (slot || isMtlNormalMap(keyword, isFromBlender)) {
    const MapStatement map(arguments);
    if (withoutComment(map.name()).empty()) return;
    if (slot) draft.material.furtherMaps.emplace_back(*slot, map.asMap());
    if (!slot) draft.material.normalMap = map.asMap();
  } else if (isMtlSurfaceKeyword(keyword)) {
    const NumberList list = readRgb(arguments);
    if (list.problem.empty() && !std::isnan(list.values[0] + list.values[1] + list.values[2]))
      draft.numbers[std::string(keyword)] = list.values;
  }
}

}  // namespace

MtlData parseMtl(std::string_view text) {
  const bool isFromBlender = detectExporter(text).name == "blender";
  MtlData data;
  std::vector<MtlDraft> drafts;
  for (std::string_view rest = text; !rest.empty();) {
    const char* where = rest.data();
    const Statement statement = takeStatement(rest);
    std::string problem;
    if (statement.keyword == "newmtl") {
      if (drafts.size() == kMaxMaterials) throw FileError("it has more than a million materials");
      drafts.emplace_back().material.name = statement.arguments;
    } else if (!drafts.empty()) {
      problem = readStatement(statement, drafts.back());
      readSurfaceStatement(statement, isFromBlender, drafts.back());
    }
    if (!problem.empty() && data.problem.empty()) {
      data.problem = fmt::format("line {}: {}", lineNumber(text, where), problem);
    }
  }
  for (MtlDraft& draft : drafts) {
    // Some 3D scanners write their only texture as map_Ka.
    if (draft.colour.empty() && draft.colourMap.empty() && !draft.ambientMap.empty())
      readMap("map_kd", draft.ambientMap, draft);
    applyMtlSurface(draft.numbers, isFromBlender, data.materials.emplace_back(parseDraft(draft)));
  }
  return data;
}

}  // namespace ssao
