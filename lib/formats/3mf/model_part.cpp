#include "formats/3mf/model_part.h"

#include <fmt/format.h>

#include <charconv>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/word_reader.h"

namespace ssao::threemf {
namespace {

glm::dmat4 readTransform(std::string_view text) {
  glm::dmat4 matrix(1);
  if (trim(text).empty()) return matrix;
  WordReader words(text);
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 3; ++row) matrix[column][row] = words.number();
  }
  return matrix;
}

double readCoordinate(const Element& element, std::string_view name) {
  if (element[name].empty()) throw ReadError{fmt::format("a vertex has no {} coordinate", name)};
  return WordReader(element[name]).number();
}

/// Returns the length of a 3MF unit in metres. An unknown unit gives the default, the millimetre.
double parseUnit(std::string_view unit) {
  static const std::map<std::string, double> kUnits = {
      {"micron", 1e-6}, {"centimeter", 0.01}, {"inch", 0.0254}, {"foot", 0.3048}, {"meter", 1}};
  const auto found = kUnits.find(asciiLower(trim(unit)));
  return found != kUnits.end() ? found->second : ModelPart().metresPerUnit;
}

/// Parses a texture coordinate. A faulty one becomes 0, because the model can still be drawn without it.
double readTexcoord(std::string_view text) {
  return readNumber(trim(text)).value_or(0);
}

Wrap readTileStyle(std::string_view text) {
  if (text == "mirror") return Wrap::Mirror;
  return text == "clamp" || text == "none" ? Wrap::Clamp : Wrap::Repeat;
}

/// Builds a ModelPart from a stream of XML elements.
class PartParser {
 public:
  PartParser(const std::string& key, const ReadContext& context, glm::dvec2& storedCounts)
      : key_(key), context_(context), storedCounts_(storedCounts) {}

  void onElement(const Element& element) {
    const std::string_view name = element.name;
    isInApplication_ = name == "metadata" && element["name"] == "Application";
    if (name == "vertex" && object_ != nullptr) {
      checkModelSize(storedCounts_.x, ++storedCounts_.y, context_);
      object_->positions.push_back(
          {readCoordinate(element, "x"), readCoordinate(element, "y"), readCoordinate(element, "z")});
    } else if (name == "triangle" && object_ != nullptr) {
      addTriangle(element);
    } else if (name == "object") {
      beginObject(element);
    } else if (name == "component" && object_ != nullptr) {
      object_->components.push_back(readReference(element));
    } else if (name == "item") {
      part.build.push_back(readReference(element));
    } else if (name == "model") {
      checkRequiredExtensions(element);
      part.metresPerUnit = parseUnit(element["unit"]);
    } else if (name == "slicestack") {
      object_ = nullptr;  // A slice stack's vertices belong to 2D outlines, not to a mesh.
    } else {
      onProperty(element);
    }
  }

  void onText(std::string_view text) {
    constexpr std::size_t kMaxLength = 200;
    if (isInApplication_ && part.application.size() < kMaxLength)
      part.application += text.substr(0, kMaxLength);
  }

  ModelPart part;

 private:
  /// Throws ReadError if the model requires an unsupported extension that affects its geometry.
  static void checkRequiredExtensions(const Element& model) {
    WordReader prefixes(model["requiredextensions"]);
    for (std::string_view prefix = prefixes.next(); !prefix.empty(); prefix = prefixes.next()) {
      const std::string uri = asciiLower(model[prefix]);  // The attribute is xmlns:prefix.
      for (const char* kind :
           {"beamlattice", "boolean", "displacement", "volumetric", "implicit", "securecontent"}) {
        if (uri.find(kind) == std::string::npos) continue;
        throw ReadError{fmt::format("it needs 3MF's {} extension; export it as a plain mesh", kind)};
      }
    }
  }

  void beginObject(const Element& element) {
    object_ = &(part.objects[readIndex(element["id"])] = {});
    object_->name = element["name"];
    object_->isSupport = element["type"] == "support" || element["type"] == "solidsupport";
    defaultGroup_ = readIndex(element["pid"]);
    defaultProperty_ = readIndex(element["pindex"]);
  }

  void addTriangle(const Element& element) {
    checkModelSize(++storedCounts_.x, storedCounts_.y, context_);
    const auto indexOr = [&](std::string_view name, std::uint32_t fallback) {
      const std::uint32_t index = readIndex(element[name]);
      return index == kNoIndex ? fallback : index;
    };
    const std::uint32_t first = indexOr("p1", defaultProperty_);
    Triangle triangle = {
        .corners = {readIndex(element["v1"]), readIndex(element["v2"]), readIndex(element["v3"])},
        .group = indexOr("pid", defaultGroup_),
        .properties = {first, indexOr("p2", first), indexOr("p3", first)}};
    for (const std::uint32_t corner : triangle.corners) {
      if (corner >= object_->positions.size())
        throw ReadError{fmt::format("a vertex index is out of range: the object has {} vertices",
                                    object_->positions.size())};
    }
    for (const char* attribute : {"paint_color", "mmu_segmentation"}) {
      const std::string_view code = context_.settings.noMaterials ? "" : trim(element[attribute]);
      if (code.empty()) continue;
      triangle.paintCode = static_cast<std::uint32_t>(object_->paintCodes.size());
      object_->paintCodes.emplace_back(code);
    }
    object_->triangles.push_back(triangle);
  }

  ObjectReference readReference(const Element& element) {
    checkInstanceCount(static_cast<double>(++references_));
    const std::string_view path = element["path"];
    return {.part = path.empty() ? key_ : Package::normaliseName(path),
            .object = readIndex(element["objectid"]),
            .transform = readTransform(element["transform"]),
            .isPrintable = element["printable"] != "0" && element["printable"] != "false"};
  }

  /// Handles the elements that define textures, property groups and their entries.
  void onProperty(const Element& element) {
    using Kind = PropertyGroup::Kind;
    const std::string_view name = element.name;
    const auto begin = [&](Kind kind, std::string_view source) {
      group_ = &(part.groups[readIndex(element["id"])] = {kind});
      group_->source = readIndex(WordReader(source).next());
    };
    if (name == "basematerials") begin(Kind::BaseMaterials, "");
    if (name == "colorgroup") begin(Kind::Colours, "");
    if (name == "texture2dgroup") begin(Kind::Texcoords, element["texid"]);
    if (name == "multiproperties") begin(Kind::MultiProperties, element["pids"]);
    if (name == "texture2d") {
      TextureMap& map = part.textures[readIndex(element["id"])];
      map.name = element["path"];
      map.wrap = {readTileStyle(element["tilestyleu"]), readTileStyle(element["tilestylev"])};
      map.magnifiesNearest = element["filter"] == "nearest";
    }
    if (group_ == nullptr) return;
    if (name == "base" || name == "color") {
      group_->colours.push_back(readColour(element[name == "base" ? "displaycolor" : "color"]));
      group_->names.emplace_back(element["name"]);
    }
    if (name == "tex2coord")
      group_->texcoords.push_back(validUvOrZero({readTexcoord(element["u"]), readTexcoord(element["v"])}));
    if (name == "multi") group_->indices.push_back(readIndex(WordReader(element["pindices"]).next()));
  }

  const std::string& key_;
  const ReadContext& context_;
  glm::dvec2& storedCounts_;
  Object* object_ = nullptr;
  PropertyGroup* group_ = nullptr;
  std::uint32_t defaultGroup_ = kNoIndex;
  std::uint32_t defaultProperty_ = kNoIndex;
  std::size_t references_ = 0;
  bool isInApplication_ = false;
};

}  // namespace

std::uint32_t readIndex(std::string_view text) {
  if (text.empty()) return kNoIndex;
  text = trim(text);
  std::uint32_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  return error == std::errc() && end == text.data() + text.size() ? index : kNoIndex;
}

glm::u8vec4 readColour(std::string_view text) {
  std::uint32_t value = 0;
  if (text.size() < 7 || text[0] != '#' ||
      std::from_chars(&text[1], &text[1] + 6, value, 16).ptr != &text[1] + 6)
    return glm::u8vec4(0);
  return {value >> 16U, value >> 8U & 255U, value & 255U, 255};
}

ModelPart readModelPart(Package& package, const std::string& key, const ReadContext& context,
                        glm::dvec2& storedCounts) {
  PartParser parser(key, context, storedCounts);
  package.parseXml(key, {.onElement = [&](const Element& element) { parser.onElement(element); },
                         .onText = [&](std::string_view text) { parser.onText(text); }});
  return std::move(parser.part);
}

}  // namespace ssao::threemf
