#include "formats/3mf/model_part.h"

#include <fmt/format.h>

#include <charconv>

#include "base/encoding.h"
#include "base/text.h"
#include "formats/words.h"

namespace ssao::threemf {
namespace {

glm::dmat4 readTransform(std::string_view text) {
  glm::dmat4 matrix(1);
  if (trim(text).empty()) return matrix;
  Words words(text);
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 3; ++row) matrix[column][row] = words.number();
  }
  return matrix;
}

double readCoordinate(const Attributes& attributes, std::string_view name) {
  if (attributes[name].empty()) throw ReadError{fmt::format("an element has no {}", name)};
  return Words(attributes[name]).number();
}

/// "#RRGGBB", with or without alpha. Anything else is no colour.
glm::u8vec4 readColour(std::string_view text) {
  std::uint32_t value = 0;
  if (text.size() < 7 || text[0] != '#' ||
      std::from_chars(&text[1], &text[1] + 6, value, 16).ptr != &text[1] + 6)
    return glm::u8vec4(0);
  return {value >> 16U, value >> 8U & 255U, value & 255U, 255};
}

Wrap readTileStyle(std::string_view text) {
  if (text == "mirror") return Wrap::Mirror;
  return text == "clamp" || text == "none" ? Wrap::Clamp : Wrap::Repeat;
}

class PartParser {
 public:
  PartParser(const std::string& key, const Reading& reading, glm::dvec2& stored)
      : key_(key), reading_(reading), stored_(stored) {}

  void onElement(std::string_view name, const Attributes& attributes) {
    if (name == "vertex" && object_ != nullptr) {
      checkModelSize(stored_.x, ++stored_.y, reading_);
      object_->positions.push_back({readCoordinate(attributes, "x"), readCoordinate(attributes, "y"),
                                    readCoordinate(attributes, "z")});
    } else if (name == "triangle" && object_ != nullptr) {
      addTriangle(attributes);
    } else if (name == "object") {
      beginObject(attributes);
    } else if (name == "component" && object_ != nullptr) {
      object_->components.push_back(readReference(attributes));
    } else if (name == "item") {
      part.build.push_back(readReference(attributes));
    } else if (name == "model") {
      refuseUnknownGeometry(attributes["requiredextensions"]);
    } else if (name == "slicestack") {
      object_ = nullptr;  // Its vertices are those of flat outlines.
    } else {
      onProperty(name, attributes);
    }
  }

  ModelPart part;
  std::map<std::string, std::string, std::less<>> namespaces;

 private:
  void refuseUnknownGeometry(std::string_view required) const {
    Words prefixes(required);
    for (std::string_view prefix = prefixes.next(); !prefix.empty(); prefix = prefixes.next()) {
      const auto known = namespaces.find(prefix);
      for (const char* kind :
           {"beamlattice", "boolean", "displacement", "volumetric", "implicit", "securecontent"}) {
        if (known == namespaces.end() || asciiLower(known->second).find(kind) == std::string::npos) continue;
        throw ReadError{fmt::format("it needs 3MF's {} extension; export it as a plain mesh", kind)};
      }
    }
  }

  void beginObject(const Attributes& attributes) {
    object_ = &(part.objects[readIndex(attributes["id"])] = {});
    object_->name = attributes["name"];
    object_->isSupport = attributes["type"] == "support" || attributes["type"] == "solidsupport";
    defaultGroup_ = readIndex(attributes["pid"]);
    defaultProperty_ = readIndex(attributes["pindex"]);
  }

  void addTriangle(const Attributes& attributes) {
    checkModelSize(++stored_.x, stored_.y, reading_);
    const auto indexOr = [&](std::string_view name, std::uint32_t fallback) {
      const std::uint32_t index = readIndex(attributes[name]);
      return index == kNoIndex ? fallback : index;
    };
    const std::uint32_t first = indexOr("p1", defaultProperty_);
    const Triangle triangle = {
        {readIndex(attributes["v1"]), readIndex(attributes["v2"]), readIndex(attributes["v3"])},
        indexOr("pid", defaultGroup_),
        {first, indexOr("p2", first), indexOr("p3", first)}};
    for (const std::uint32_t corner : triangle.corners) {
      if (corner >= object_->positions.size())
        throw ReadError{fmt::format("a vertex index is out of range: the object has {} vertices",
                                    object_->positions.size())};
    }
    object_->triangles.push_back(triangle);
  }

  Reference readReference(const Attributes& attributes) {
    if (++references_ > kMaxInstances)
      throw ReadError{fmt::format("it has more than the limit of {} instances", kMaxInstances)};
    const std::string_view path = attributes["path"];
    return {path.empty() ? key_ : Package::keyOf(path), readIndex(attributes["objectid"]),
            readTransform(attributes["transform"])};
  }

  void onProperty(std::string_view name, const Attributes& attributes) {
    using Kind = PropertyGroup::Kind;
    const auto begin = [&](Kind kind, std::string_view source) {
      group_ = &(part.groups[readIndex(attributes["id"])] = {kind});
      group_->source = readIndex(Words(source).next());
    };
    if (name == "basematerials") begin(Kind::BaseMaterials, "");
    if (name == "colorgroup") begin(Kind::Colours, "");
    if (name == "texture2dgroup") begin(Kind::Texcoords, attributes["texid"]);
    if (name == "multiproperties") begin(Kind::Layers, attributes["pids"]);
    if (name == "texture2d") {
      TextureMap& map = part.textures[readIndex(attributes["id"])];
      map.name = attributes["path"];
      map.wrap = {readTileStyle(attributes["tilestyleu"]), readTileStyle(attributes["tilestylev"])};
      map.isSharp = attributes["filter"] == "nearest";
    }
    if (group_ == nullptr) return;
    if (name == "base" || name == "color") {
      group_->colours.push_back(readColour(attributes[name == "base" ? "displaycolor" : "color"]));
      group_->names.emplace_back(attributes["name"]);
    }
    if (name == "tex2coord")
      group_->texcoords.push_back(
          saneOrZero({readCoordinate(attributes, "u"), readCoordinate(attributes, "v")}));
    if (name == "multi") group_->indices.push_back(readIndex(Words(attributes["pindices"]).next()));
  }

  const std::string& key_;
  const Reading& reading_;
  glm::dvec2& stored_;
  Object* object_ = nullptr;
  PropertyGroup* group_ = nullptr;
  std::uint32_t defaultGroup_ = kNoIndex;
  std::uint32_t defaultProperty_ = kNoIndex;
  std::size_t references_ = 0;
};

}  // namespace

std::uint32_t readIndex(std::string_view text) {
  if (text.empty()) return kNoIndex;
  text = trim(text);
  std::uint32_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  if (error != std::errc() || end != text.data() + text.size())
    throw ReadError{fmt::format("'{}' is not an index", excerpt(text))};
  return index;
}

ModelPart readModelPart(Package& package, const std::string& key, const Reading& reading,
                        glm::dvec2& stored) {
  PartParser parser(key, reading, stored);
  package.parseXml(
      key, {[&](std::string_view name, const Attributes& attributes) { parser.onElement(name, attributes); },
            [&](std::string_view prefix, std::string_view uri) { parser.namespaces.emplace(prefix, uri); }});
  return std::move(parser.part);
}

}  // namespace ssao::threemf
